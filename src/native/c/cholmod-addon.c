// Binds CHOLMOD. A solver's state lives in a Uint8Array of stateBytes(), which the caller must release().
#define _GNU_SOURCE
#include <cholmod.h>
#include <dlfcn.h>
#include <pthread.h>
#include <stdint.h>
#include <string.h>

#include "binding.h"

typedef struct {
  cholmod_common common;
  cholmod_sparse *A;
  cholmod_factor *L;
  cholmod_dense *x, *y, *e;
} State;

static int checked(const State *state) {
  if (state->common.status == CHOLMOD_OUT_OF_MEMORY || state->common.status == CHOLMOD_TOO_LARGE)
    failure = "CHOLMOD ran out of memory. Use a coarser mesh, or a machine with more memory.";
  else if (state->common.status < CHOLMOD_OK)
    failure = "CHOLMOD failed.";
  return state->common.status == CHOLMOD_OK;
}

static int state_bytes(const Argument *in) {
  (void)in;
  return sizeof(State);
}

// (state, start, row, order, facts, thorough): orders the leading block, of the size of `order`, by AMD or by METIS.
// facts = [entries of L, multiply–adds of a factorisation].
static int analyse(const Argument *in) {
  State *state = in[0].data;
  cholmod_common *common = &state->common;
  const int32_t *start = in[1].data, *row = in[2].data, size = in[3].length;
  cholmod_l_start(common);
  common->print = 0;
  common->final_ll = 1;
  state->A = cholmod_l_allocate_sparse(size, size, start[size], 1, 1, -1, CHOLMOD_REAL, common);
  if (!state->A) return checked(state);
  int64_t *column_start = state->A->p, *rows = state->A->i, count = 0;
  for (int32_t j = 0; j < size; column_start[++j] = count)
    for (int32_t p = start[j]; p < start[j + 1] && row[p] < size; p++) rows[count++] = row[p];

  // METIS keeps its random numbers in a global, which threads would share.
  static pthread_mutex_t metis = PTHREAD_MUTEX_INITIALIZER;
  // By default CHOLMOD tries METIS only where AMD leaves much fill.
  if (in[5].number) {
    common->nmethods = 3;
    common->method[0].ordering = CHOLMOD_AMD;
    common->method[1].ordering = CHOLMOD_METIS;
    common->method[2].ordering = CHOLMOD_NESDIS;
  }
  pthread_mutex_lock(&metis);
  state->L = cholmod_l_analyze(state->A, common);
  pthread_mutex_unlock(&metis);
  if (!state->L) return checked(state);
  for (int32_t j = 0; j < size; j++) ((int32_t *)in[3].data)[j] = ((int64_t *)state->L->Perm)[j];
  ((double *)in[4].data)[0] = common->lnz;
  ((double *)in[4].data)[1] = common->fl / 2;
  return 1;
}

// (state, start, K): false if K is not positive definite.
static int factorise(const Argument *in) {
  State *state = in[0].data;
  const int32_t *start = in[1].data;
  const int64_t *column_start = state->A->p;
  for (size_t j = 0; j < state->A->ncol; j++)
    memcpy((double *)state->A->x + column_start[j], (double *)in[2].data + start[j],
           sizeof(double) * (column_start[j + 1] - column_start[j]));
  cholmod_l_factorize(state->A, state->L, &state->common);
  return checked(state);
}

// (state, z, r)
static int solve(const Argument *in) {
  State *state = in[0].data;
  const size_t size = state->A->ncol;
  cholmod_dense r = {.nrow = size, .ncol = 1, .nzmax = size, .d = size, .x = in[2].data, .xtype = CHOLMOD_REAL};
  if (!cholmod_l_solve2(CHOLMOD_A, state->L, &r, NULL, &state->x, NULL, &state->y, &state->e, &state->common))
    return checked(state);
  memcpy(in[1].data, state->x->x, sizeof(double) * size);
  return 1;
}

static int release(const Argument *in) {
  State *state = in[0].data;
  cholmod_l_free_sparse(&state->A, &state->common);
  cholmod_l_free_factor(&state->L, &state->common);
  cholmod_l_free_dense(&state->x, &state->common);
  cholmod_l_free_dense(&state->y, &state->common);
  cholmod_l_free_dense(&state->e, &state->common);
  return cholmod_l_finish(&state->common);
}

// Keeps this thread's calls on one core, in libraries that were loaded earlier or that read their settings late.
static void use_one_thread(void) {
  static const char *const setters[] = {"omp_set_num_threads", "MKL_Set_Num_Threads_Local", "flexiblas_set_num_threads"};
  static pthread_mutex_t turn = PTHREAD_MUTEX_INITIALIZER;
  void (*set)(int), (*set_blis)(int64_t);
  pthread_mutex_lock(&turn);
  for (size_t k = 0; k < sizeof setters / sizeof *setters; k++)
    if ((set = (void (*)(int))dlsym(RTLD_DEFAULT, setters[k]))) set(1);
  if ((set_blis = (void (*)(int64_t))dlsym(RTLD_DEFAULT, "bli_thread_set_num_threads"))) set_blis(1);
  // CHOLMOD 3 asks for four threads, whatever their number is set to.
  if ((set = (void (*)(int))dlsym(RTLD_DEFAULT, "omp_set_max_active_levels"))) set(0);
  pthread_mutex_unlock(&turn);
}

NAPI_MODULE_INIT() {
  // The layout of cholmod_common changes with the main version.
  int version[3];
  cholmod_l_version(version);
  if (version[0] != CHOLMOD_MAIN_VERSION) {
    napi_throw_error(env, NULL, "cholmod.h and the CHOLMOD library are of different versions");
    return NULL;
  }
  use_one_thread();
  static const Kernel table[] = {{"stateBytes", state_bytes}, {"analyse", analyse}, {"factorise", factorise},
                                 {"solve", solve},            {"release", release}, {NULL, NULL}};
  return expose(env, exports, table);
}
