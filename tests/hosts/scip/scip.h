#pragma once

#include <stdio.h>

#include "type_retcode.h"

#define SCIP_CALL(call) \
   do { \
      SCIP_RETCODE code = (call); \
      if (code != SCIP_OKAY) return code; \
   } while (0)

#ifdef __cplusplus
extern "C" {
#endif

typedef struct Scip SCIP;

SCIP_RETCODE SCIPcreate(SCIP** scip);
SCIP_RETCODE SCIPfree(SCIP** scip);
SCIP_RETCODE SCIPincludeDefaultPlugins(SCIP* scip);
SCIP_RETCODE SCIPreadProb(SCIP* scip, const char* file, const char* extension);
SCIP_RETCODE SCIPsolve(SCIP* scip);
SCIP_RETCODE SCIPfreeTransform(SCIP* scip);
SCIP_RETCODE SCIPprintStatistics(SCIP* scip, FILE* file);
SCIP_RETCODE SCIPsetRealParam(SCIP* scip, const char* name, double value);
SCIP_RETCODE SCIPsetLongintParam(SCIP* scip, const char* name, long long value);
long long SCIPgetNNodes(SCIP* scip);
void SCIPsetMessagehdlrQuiet(SCIP* scip, unsigned quiet);
double SCIPgetPrimalbound(SCIP* scip);
double SCIPgetDualbound(SCIP* scip);

#ifdef __cplusplus
}
#endif
