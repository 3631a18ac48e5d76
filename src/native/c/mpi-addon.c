// Binds the few MPI calls that the ranks need. Messages are bytes on MPI_COMM_WORLD, and MPI's errors are fatal.
#include <errno.h>
#include <mpi.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>

#include "binding.h"

// (out): starts MPI, and writes [rank, size].
static int start(const Argument *in) {
  int provided, *out = in[0].data;
  MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &provided);
  MPI_Comm_rank(MPI_COMM_WORLD, out);
  return MPI_Comm_size(MPI_COMM_WORLD, out + 1);
}

// A message on its way, with its own copy of the bytes.
typedef struct Parcel {
  struct Parcel *next;
  MPI_Request request;
  char bytes[];
} Parcel;

static Parcel *parcels;

// (rank, bytes): never blocks. MPI_Send may wait for a napping receiver, and rank 0 would wait for each in turn.
static int send_bytes(const Argument *in) {
  Parcel *parcel = malloc(sizeof(Parcel) + in[1].length);
  if (!parcel) return failure = "out of memory for an MPI message", 0;
  if (in[1].length) memcpy(parcel->bytes, in[1].data, in[1].length);
  parcel->next = parcels;
  parcels = parcel;
  return MPI_Isend(parcel->bytes, in[1].length, MPI_BYTE, in[0].number, 0, MPI_COMM_WORLD, &parcel->request);
}

// Frees the messages that have gone, newest first. True while one has not.
static int sending(const Argument *in) {
  (void)in;
  for (int gone = 1; parcels && gone;) {
    Parcel *parcel = parcels;
    MPI_Test(&parcel->request, &gone, MPI_STATUS_IGNORE);
    if (gone) parcels = parcel->next, free(parcel);
  }
  return parcels != NULL;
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
  while (sending(in)) continue;
  return MPI_Finalize();
}

// (status): ends every rank.
static int abort_job(const Argument *in) { return MPI_Abort(MPI_COMM_WORLD, in[0].number); }

// (descriptor): flock(2), which Node lacks, for a rank that may not fork. Never blocks. Gives 0 or errno.
static int lock(const Argument *in) { return flock(in[0].number, LOCK_EX | LOCK_NB) ? errno : 0; }

NAPI_MODULE_INIT() {
  static const Kernel table[] = {{"start", start},   {"send", send_bytes}, {"probe", probe}, {"receive", receive},
                                 {"sending", sending}, {"finish", finish}, {"abort", abort_job}, {"lock", lock},
                                 {NULL, NULL}};
  return expose(env, exports, table);
}
