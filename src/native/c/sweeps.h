// y = (L Lᵀ)⁻¹ y for COUNT vectors, [size][COUNT]. Included once for each kind of solve, which defines the types
// ENTRY (of L) and VALUE (of y), and READ, which turns an entry into a factor for a value.

#define EACH_VECTOR UNROLL for (int v = 0; v < count; v++)

// Columns first … first + wide − 1 of a panel, whose values of y stay in registers.
INLINE void NAME(forward)(const int count, const int wide, const ENTRY *panel, size_t height, size_t first,
                          const int32_t *rows, VALUE *y) {
  const ENTRY *L = panel + first * height;
  VALUE own[8][MOST_VECTORS], *top = y + (size_t)rows[first] * count;
  UNROLL for (int j = 0; j < wide; j++) EACH_VECTOR {
    own[j][v] = top[j * count + v];
    UNROLL for (int k = 0; k < j; k++) own[j][v] -= READ(L[k * height + first + j]) * own[k][v];
    top[j * count + v] = own[j][v] *= READ(L[j * height + first + j]);
  }
  for (size_t i = first + wide; i < height; i++) {
    VALUE value[MOST_VECTORS], *row = y + (size_t)rows[i] * count;
    EACH_VECTOR value[v] = row[v];
    UNROLL for (int j = 0; j < wide; j++) {
      FETCH(L + j * height + i, AHEAD);
      EACH_VECTOR value[v] -= READ(L[j * height + i]) * own[j][v];
    }
    EACH_VECTOR row[v] = value[v];
  }
}

INLINE void NAME(backward)(const int count, const int wide, const ENTRY *panel, size_t height, size_t first,
                           const int32_t *rows, VALUE *y) {
  const ENTRY *L = panel + first * height;
  VALUE own[8][MOST_VECTORS], *top = y + (size_t)rows[first] * count;
  UNROLL for (int j = 0; j < wide; j++) EACH_VECTOR own[j][v] = top[j * count + v];
  for (size_t i = height - 1; i >= first + wide; i--) {
    const VALUE *row = y + (size_t)rows[i] * count;
    UNROLL for (int j = 0; j < wide; j++) {
      FETCH(L + j * height + i, -AHEAD);
      EACH_VECTOR own[j][v] -= READ(L[j * height + i]) * row[v];
    }
  }
  UNROLL for (int j = wide - 1; j >= 0; j--) EACH_VECTOR {
    UNROLL for (int k = j + 1; k < wide; k++) own[j][v] -= READ(L[j * height + first + k]) * own[k][v];
    top[j * count + v] = own[j][v] *= READ(L[j * height + first + j]);
  }
}

INLINE void NAME(sweep_all)(const int count, const Supernodes *S, const ENTRY *L, VALUE *y) {
#define PANEL                                                                                      \
  const ENTRY *panel = L + (size_t)S->panel[s];                                                    \
  const int32_t *rows = S->rows + S->row_start[s], height = S->row_start[s + 1] - S->row_start[s]; \
  const int32_t width = S->column[s + 1] - S->column[s]
#define FITS(wide) (wide * count <= (VECTOR == 8 ? 16 : 8))
  for (int32_t s = 0; s < S->count; s++) {
    PANEL;
    int32_t j = 0;
#define FORWARD(wide) for (; FITS(wide) && j + wide <= width; j += wide) NAME(forward)(count, wide, panel, height, j, rows, y)
    FORWARD(8);
    FORWARD(4);
    FORWARD(2);
    FORWARD(1);
  }
  for (int32_t s = S->count - 1; s >= 0; s--) {
    PANEL;
    int32_t j = width;
#define BACKWARD(wide) for (; FITS(wide) && j >= wide; j -= wide) NAME(backward)(count, wide, panel, height, j - wide, rows, y)
    BACKWARD(8);
    BACKWARD(4);
    BACKWARD(2);
    BACKWARD(1);
  }
}

static void NAME(sweep)(const Supernodes *S, const ENTRY *L, VALUE *y, int count) {
  if (count == 1) NAME(sweep_all)(1, S, L, y);
  else if (count == 2) NAME(sweep_all)(2, S, L, y);
  else if (count == 3) NAME(sweep_all)(3, S, L, y);
  else NAME(sweep_all)(4, S, L, y);
}

#undef ENTRY
#undef VALUE
#undef READ
#undef NAME
