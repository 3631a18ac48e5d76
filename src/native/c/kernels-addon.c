// Exposes the builds of kernels.c that this processor can run, as { avx2: { scalar, lanes }, ... }.
#define _GNU_SOURCE
#include <stdint.h>
#include <sys/mman.h>

#include "binding.h"

// The doubles to skip for a 64-byte boundary. Also asks for huge pages: large arrays are swept with wide strides.
static int align(const Argument *in) {
  const uintptr_t address = (uintptr_t)in[0].data;
#ifdef MADV_HUGEPAGE
  const uintptr_t huge = 2 << 20, first = (address + huge - 1) & -huge, last = (address + 8 * in[0].length) & -huge;
  if (first < last) madvise((void *)first, last - first, MADV_HUGEPAGE);
#endif
  return (-address & 63) / 8;
}

static void add(napi_env env, napi_value exports, const char *name, const Kernel *scalar, const Kernel *lanes) {
  napi_value builds, object;
  napi_create_object(env, &builds);
  napi_create_object(env, &object);
  napi_set_named_property(env, builds, "scalar", expose(env, object, scalar));
  napi_create_object(env, &object);
  napi_set_named_property(env, builds, "lanes", expose(env, object, lanes));
  napi_set_named_property(env, exports, name, builds);
}

#define ADD(name)                                         \
  {                                                       \
    extern const Kernel name##_scalar[], name##_lanes[];  \
    add(env, exports, #name, name##_scalar, name##_lanes); \
  }

NAPI_MODULE_INIT() {
  static const Kernel helpers[] = {{"align", align}, {NULL, NULL}};
  ADD(baseline)
#ifdef __x86_64__
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) ADD(avx2)
  if (__builtin_cpu_supports("avx512f")) ADD(avx512)
#endif
  return expose(env, exports, helpers);
}
