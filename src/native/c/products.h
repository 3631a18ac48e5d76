// Vector operations and symmetric sparse products. Vectors are [row][lane].

static int dot(const Argument *in) {
  lane *out = in[0].data, sum[4] = {0};
  const size_t count = in[1].number;
  const lane *x = in[2].data, *y = in[3].data;
  size_t i = 0;
  for (; i + 4 <= count; i += 4) UNROLL for (int k = 0; k < 4; k++) sum[k] += x[i + k] * y[i + k];
  for (; i < count; i++) sum[0] += x[i] * y[i];
  *out = (sum[0] + sum[1]) + (sum[2] + sum[3]);
  return 1;
}

static int combine(const Argument *in) {
  lane *out = in[0].data;
  const lane a = *(lane *)in[1].data, *x = in[2].data, b = *(lane *)in[3].data, *y = in[4].data;
  for (size_t i = 0, count = in[0].length / WIDTH; i < count; i++) out[i] = a * x[i] + b * y[i];
  return 1;
}

static int broadcast(const Argument *in) {
  lane *out = in[0].data;
  const double *values = in[1].data;
  for (size_t i = 0, count = in[1].length; i < count; i++) out[i] = ZERO + values[i];
  return 1;
}

static int add_product(const Argument *in) {
  lane *restrict y = in[0].data;
  const double alpha = in[1].number, *value = in[4].data;
  const int32_t *start = in[2].data, *row = in[3].data;
  const lane *restrict x = in[5].data;
  for (int32_t j = 0, size = in[2].length - 1; j < size; j++) {
    int32_t p = start[j];
    if (p == start[j + 1]) continue;
    const lane xj = alpha * x[j];
    lane sum = row[p] == j ? value[p++] * x[j] : ZERO;
    for (; p < start[j + 1]; p++) {
      sum += value[p] * x[row[p]];
      y[row[p]] += value[p] * xj;
    }
    y[j] += alpha * sum;
  }
  return 1;
}

static int multiply(const Argument *in) {
  lane *restrict y = in[0].data;
  const int32_t *start = in[1].data, *row = in[2].data;
  const lane *restrict K = in[3].data, *restrict x = in[4].data;
  // From the last column down, y[j] is set before any earlier column adds to it.
  for (int32_t j = in[1].length - 2; j >= 0; j--) {
    const lane xj = x[j];
    lane sum = K[start[j]] * xj;
    for (int32_t p = start[j + 1] - 1; p > start[j]; p--) {
      sum += K[p] * x[row[p]];
      y[row[p]] += K[p] * xj;
    }
    y[j] = sum;
  }
  return 1;
}
