#!/bin/sh
# Installs the optional Debian or Ubuntu packages. None is needed to run a case: `mesoflux doctor` says what each adds.
#   scripts/install-optional.sh           CHOLMOD, Gmsh and Open MPI
#   scripts/install-optional.sh --tests   also what the full test suite and the benchmark need
set -eu
packages='gcc libc6-dev libsuitesparse-dev libopenblas-dev gmsh openmpi-bin libopenmpi-dev'
case "${1:-}" in
  --tests) packages="$packages mpich libmpich-dev getdp iproute2 slurm-wlm munge openssl chromium python3-vtk9 lmod clang libopenblas0-openmp strace git" ;;
  '') ;;
  *) echo "usage: $0 [--tests]" >&2; exit 2 ;;
esac
[ "$(id -u)" = 0 ] && sudo= || sudo=sudo
$sudo apt-get update -q
# shellcheck disable=SC2086
$sudo env DEBIAN_FRONTEND=noninteractive apt-get install -q -y --no-install-recommends $packages
