// How the addon calls a kernel: each argument is a typed array, a number, or absent (NULL).
#pragma once
#include <stddef.h>

typedef struct {
  void *data;
  size_t length;
  double number;
} Argument;

typedef struct {
  const char *name;
  int (*run)(const Argument *);
} Kernel;

enum { MOST_ARGUMENTS = 20 };
