// Binds the few MPI calls that the ranks need. Messages are bytes on MPI_COMM_WORLD, and MPI's errors are fatal.
#include <mpi.h>
#include <stdint.h>

#include "binding.h"

// (out): starts MPI, and writes [rank, size].
static int start(const Argument *in) {
  int provided, *out = in[0].data;
  MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &provided);
  MPI_Comm_rank(MPI_COMM_WORLD, out);
  return MPI_Comm_size(MPI_COMM_WORLD, out + 1);
}

// (rank, bytes)
static int send_bytes(const Argument *in) {
  return MPI_Send(in[1].data, in[1].length, MPI_BYTE, in[0].number, 0, MPI_COMM_WORLD);
}

// (out): true if a message waits, and then writes [its sender, its length]. Never blocks.
static int probe(const Argument *in) {
  int found, *out = in[0].data;
  MPI_Status status;
  MPI_Iprobe(MPI_ANY_SOURCE, 0, MPI_COMM_WORLD, &found, &status);
  if (!found) return 0;
  out[0] = status.MPI_SOURCE;
  MPI_Get_count(&status, MPI_BYTE, out + 1);
  return 1;
}

// (rank, bytes)
static int receive(const Argument *in) {
  return MPI_Recv(in[1].data, in[1].length, MPI_BYTE, in[0].number, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
}

static int finish(const Argument *in) {
  (void)in;
  return MPI_Finalize();
}

// (status): ends every rank.
static int abort_job(const Argument *in) { return MPI_Abort(MPI_COMM_WORLD, in[0].number); }

NAPI_MODULE_INIT() {
  static const Kernel table[] = {{"start", start},   {"send", send_bytes}, {"probe", probe}, {"receive", receive},
                                 {"finish", finish}, {"abort", abort_job}, {NULL, NULL}};
  return expose(env, exports, table);
}
