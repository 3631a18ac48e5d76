// Left-looking supernodal Cholesky. See src/linalg/supernodes.ts for the layout of L.

typedef struct {
  int32_t size, count;
  const int32_t *order, *column, *row_start, *rows;
  const double *panel;
} Supernodes;

INLINE Supernodes supernodes(const Argument *in) {
  return (Supernodes){in[0].length, in[1].length - 1, in[0].data, in[1].data, in[2].data, in[3].data, in[4].data};
}

// A tile of products stays in registers: TALL vectors down a column, for up to WIDE columns.
// A vector is one row in lanes, and VECTOR rows of a lone matrix.
enum { TALL = VECTOR == 8 ? 4 : 3, WIDE = VECTOR == 8 ? 6 : 4, TILE_ROWS = TALL * VECTOR / WIDTH };

// target(local[i], local[j]) -= Σ_k source(i, k) source(j, k), for `wide` columns j from `first` and all rows i below.
// The last tile reads past its column, and discards those products: L is padded for it.
INLINE void update_columns(const int wide, lane *target, size_t target_height, const lane *source, int32_t height,
                           int32_t depth, int32_t first, const int32_t *local) {
  for (int32_t top = first; top < height; top += TILE_ROWS) {
    vector sum[WIDE][TALL];
    UNROLL for (int j = 0; j < wide; j++) UNROLL for (int t = 0; t < TALL; t++) sum[j][t] = (vector){0};
    const lane *column = source;
    for (int32_t k = 0; k < depth; k++, column += height) {
      const vector *a = (const vector *)(column + top);
      UNROLL for (int j = 0; j < wide; j++) UNROLL for (int t = 0; t < TALL; t++) sum[j][t] += a[t] * column[first + j];
    }
    const int32_t rows = height - top < TILE_ROWS ? height - top : TILE_ROWS;
#ifdef SCALAR
    if (rows == TILE_ROWS && local[top + rows - 1] - local[top] == rows - 1) {
      UNROLL for (int j = 0; j < wide; j++) {
        vector *out = (vector *)(target + local[first + j] * target_height + local[top]);
        UNROLL for (int t = 0; t < TALL; t++) out[t] -= sum[j][t];
      }
      continue;
    }
    UNROLL for (int j = 0; j < wide; j++) {
      double products[TILE_ROWS], *out = target + local[first + j] * target_height;
      UNROLL for (int t = 0; t < TALL; t++) ((vector *)products)[t] = sum[j][t];
      for (int i = 0; i < rows; i++) out[local[top + i]] -= products[i];
    }
#else
    UNROLL for (int j = 0; j < wide; j++) {
      lane *out = target + local[first + j] * target_height;
      UNROLL for (int i = 0; i < TALL; i++) if (i < rows) out[local[top + i]] -= sum[j][i];
    }
#endif
  }
}

// The same for columns first … last − 1.
static void update(lane *target, size_t target_height, const lane *source, int32_t height, int32_t depth,
                   int32_t first, int32_t last, const int32_t *local) {
#define UPDATE(wide) \
  for (; last - first >= wide; first += wide) update_columns(wide, target, target_height, source, height, depth, first, local)
  UPDATE(WIDE);
  UPDATE(3);
  UPDATE(2);
  UPDATE(1);
#undef UPDATE
}

// Factorises a panel that holds all updates from earlier ones. `local` is the identity.
static int factorise_panel(lane *panel, int32_t height, int32_t width, const int32_t *local) {
  int positive = 1;
  for (int32_t first = 0; first < width; first += WIDE) {
    const int32_t last = first + WIDE < width ? first + WIDE : width;
    if (first > 0) update(panel, height, panel, height, first, first, last, local);
    for (int32_t j = first; j < last; j++) {
      lane *restrict column = panel + (size_t)j * height;
      for (int32_t k = first; k < j; k++) {
        const lane *restrict left = panel + (size_t)k * height, factor = left[j];
        for (int32_t i = j; i < height; i++) column[i] -= factor * left[i];
      }
      for (int k = 0; k < WIDTH; k++) positive &= AT(column[j], k) > 0;
      const lane inverse = column[j] = 1 / root(column[j]);
      for (int32_t i = j + 1; i < height; i++) column[i] *= inverse;
    }
  }
  return positive;
}

// Two arguments may follow: one gets each panel rounded while it is still in cache, and one lists the only supernodes to compute.
static int factorise(const Argument *in) {
  const Supernodes S = supernodes(in);
  const int32_t *entry_start = in[5].data, *entries = in[6].data, *update_start = in[7].data, *updates = in[8].data;
  lane *L = in[9].data;
  const lane *K = in[10].data;
  int32_t *place = in[11].data, *local = place + S.size;  // work space, [2][size]
  rounded *out = in[12].data;
  const int32_t *only = in[13].data;
  for (int32_t turn = 0, turns = only ? (int32_t)in[13].length : S.count; turn < turns; turn++) {
    const int32_t s = only ? only[turn] : turn;
    const int32_t height = S.row_start[s + 1] - S.row_start[s], width = S.column[s + 1] - S.column[s];
    lane *panel = L + (size_t)S.panel[s];
    memset(panel, 0, sizeof(lane) * height * width);
    for (int32_t p = entry_start[s]; p < entry_start[s + 1]; p += 2) {
      if (p + 64 < entry_start[S.count]) __builtin_prefetch(K + entries[p + 64], 0, 2);
      panel[entries[p + 1]] = K[entries[p]];
    }
    for (int32_t i = 0; i < height; i++) place[S.rows[S.row_start[s] + i]] = i;
    for (int32_t p = update_start[s]; p < update_start[s + 1]; p += 2) {
      const int32_t source = updates[p], first = updates[p + 1], *rows = S.rows + S.row_start[source];
      const int32_t source_height = S.row_start[source + 1] - S.row_start[source];
      int32_t last = first;
      for (int32_t i = first; i < source_height; i++) last += (local[i] = place[rows[i]]) < width;
      update(panel, height, L + (size_t)S.panel[source], source_height, S.column[source + 1] - S.column[source], first,
             last, local);
    }
    if (width > WIDE) for (int32_t i = 0; i < height; i++) local[i] = i;
    if (!factorise_panel(panel, height, width, local)) return 0;
    if (!out) continue;
    for (size_t j = 0; j < (size_t)width; j++)
      for (size_t i = j * height + j; i < (j + 1) * height; i++) {
        rounded *entry = out + (size_t)S.panel[s] + i;
        __builtin_prefetch((char *)entry + 8192, 1, 2);
        *entry = ROUND(panel[i]);
      }
  }
  return 1;
}
