// Node-API glue shared by the addons: exposes a table of C functions that take typed arrays and numbers.
#pragma once
#include <node_api.h>

#include "table.h"

// Set by a function that fails, to throw in JavaScript.
static _Thread_local const char *failure;

static napi_value call(napi_env env, napi_callback_info info) {
  size_t count = MOST_ARGUMENTS;
  napi_value values[MOST_ARGUMENTS], result;
  Argument arguments[MOST_ARGUMENTS + 1] = {0};
  Kernel *kernel;
  napi_get_cb_info(env, info, &count, values, NULL, (void **)&kernel);
  for (size_t k = 0; k < count && k < MOST_ARGUMENTS; k++) {
    Argument *argument = &arguments[k];
    if (napi_get_typedarray_info(env, values[k], NULL, &argument->length, &argument->data, NULL, NULL) != napi_ok)
      napi_get_value_double(env, values[k], &argument->number);
  }
  failure = NULL;
  napi_create_int32(env, kernel->run(arguments), &result);
  if (failure) napi_throw_error(env, NULL, failure);
  return result;
}

static napi_value expose(napi_env env, napi_value object, const Kernel *table) {
  for (; table->name; table++) {
    napi_value function;
    napi_create_function(env, table->name, NAPI_AUTO_LENGTH, call, (void *)table, &function);
    napi_set_named_property(env, object, table->name, function);
  }
  return object;
}
