// All kernels, compiled once for each instruction set and width. TABLE names this build's entry point.
// src/fem/native-kernels.ts gives the order of the arguments, and the TypeScript twins their meaning.
#include "lanes.h"
#include "laws.h"

#include "cholesky.h"
#include "cubature.h"
#include "dense.h"
#include "elements.h"
#include "products.h"
#include "solves.h"
#ifndef SCALAR
#include "masks.h"

#include "hysteresis.h"
#endif

const Kernel TABLE[] = {
    {"dot", dot},
    {"combine", combine},
    {"broadcast", broadcast},
    {"addProduct", add_product},
    {"multiply", multiply},
    {"factorise", factorise},
    {"solve", solve},
    {"solveRounded", solve_rounded},
    {"solveShared", solve_shared},
    {"integrate", integrate},
    {"integrateCubature", integrate_cubature},
    {"sample", sample},
    {"spread", spread},
#ifdef SCALAR
    {"products", products},
    {"cholesky", cholesky},
#else
    {"hysteresis", hysteresis},
#endif
    {NULL, NULL},
};
