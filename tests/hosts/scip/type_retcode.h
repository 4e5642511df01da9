/* PySCIPOpt's wheel has no headers, so this folder declares the little that the hosts use. */
#pragma once

typedef enum {
   SCIP_OKAY = 1,
   SCIP_ERROR = 0,
   SCIP_INVALIDCALL = -8,
   SCIP_PARAMETERWRONGVAL = -14
} SCIP_RETCODE;
