// y = (L Lᵀ)⁻¹ y for `count` vectors [count][size]. Included once for each pair of types ENTRY (of L) and VALUE (of y).

// Columns first … first + wide − 1 of a panel, whose values of y stay in registers.
INLINE void NAME(forward)(const int wide, const ENTRY *panel, size_t height, size_t first, const int32_t *rows, VALUE *y) {
  const ENTRY *L = panel + first * height;
  VALUE own[8];
  UNROLL for (int j = 0; j < wide; j++) {
    own[j] = y[rows[first] + j];
    UNROLL for (int k = 0; k < j; k++) own[j] -= L[k * height + first + j] * own[k];
    y[rows[first] + j] = own[j] *= L[j * height + first + j];
  }
  for (size_t i = first + wide; i < height; i++) {
    VALUE value = y[rows[i]];
    UNROLL for (int j = 0; j < wide; j++) value -= L[j * height + i] * own[j];
    y[rows[i]] = value;
  }
}

INLINE void NAME(backward)(const int wide, const ENTRY *panel, size_t height, size_t first, const int32_t *rows, VALUE *y) {
  const ENTRY *L = panel + first * height;
  VALUE own[8];
  UNROLL for (int j = 0; j < wide; j++) own[j] = y[rows[first] + j];
  for (size_t i = height - 1; i >= first + wide; i--) {
    const VALUE value = y[rows[i]];
    UNROLL for (int j = 0; j < wide; j++) own[j] -= L[j * height + i] * value;
  }
  UNROLL for (int j = wide - 1; j >= 0; j--) {
    UNROLL for (int k = j + 1; k < wide; k++) own[j] -= L[j * height + first + k] * own[k];
    y[rows[first] + j] = own[j] *= L[j * height + first + j];
  }
}

static void NAME(sweep)(const Supernodes *S, const ENTRY *L, VALUE *y, int count) {
#define PANEL                                                                          \
  const ENTRY *panel = L + (size_t)S->panel[s];                                        \
  const int32_t *rows = S->rows + S->row_start[s], height = S->row_start[s + 1] - S->row_start[s]; \
  const int32_t width = S->column[s + 1] - S->column[s]
#define EACH_VECTOR(direction, wide, first) \
  for (int v = 0; v < count; v++) NAME(direction)(wide, panel, height, first, rows, y + (size_t)v * S->size)
  for (int32_t s = 0; s < S->count; s++) {
    PANEL;
    int32_t j = 0;
#define FORWARD(wide) for (; j + wide <= width; j += wide) EACH_VECTOR(forward, wide, j)
    FORWARD(8);
    FORWARD(4);
    FORWARD(2);
    FORWARD(1);
  }
  for (int32_t s = S->count - 1; s >= 0; s--) {
    PANEL;
    int32_t j = width;
#define BACKWARD(wide) for (; j >= wide; j -= wide) EACH_VECTOR(backward, wide, j - wide)
    BACKWARD(8);
    BACKWARD(4);
    BACKWARD(2);
    BACKWARD(1);
  }
}

#undef ENTRY
#undef VALUE
#undef NAME
