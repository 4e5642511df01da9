/* A host that links SCIP. Usage: linked SETTING (MODEL OPTIMUM)...
 * It makes each wrong call, then solves every model twice in one instance: the second time
 * in SCIP's tree, if the setting has the log-space search. */
#include <espcuts.h>
#include <math.h>
#include <scip/scip.h>
#include <scip/scipdefplugins.h>
#include <string.h>

#include "expect.h"

#define OK(call) EXPECT((call) == SCIP_OKAY)
#define GAP 1e-4
#define LOG_SPACE "nlhdlr/espcuts/logspace"
/* Valgrind is slow, and a solve cut short also tests freeing an open tree. */
#define NODE_LIMIT 30

static int refuses(SCIP* scip, const char* setting, SCIP_RETCODE code, const char* cause) {
   return SCIPincludeEspcuts(scip, setting) == code && strstr(espcuts_last_error(), cause);
}

static long long solve(SCIP* scip, double optimum) {
   OK(SCIPsolve(scip));
   OK(SCIPprintStatistics(scip, NULL));
   double primal = SCIPgetPrimalbound(scip), dual = SCIPgetDualbound(scip);
   double low = fmin(primal, dual), high = fmax(primal, dual), slack = 2 * GAP * fabs(optimum);
   EXPECT(low - slack <= optimum && optimum <= high + slack);
   EXPECT(high - low <= slack || SCIPgetNNodes(scip) == NODE_LIMIT);

   double violation;
   const char* warnings = espcuts_check(scip, &violation);
   EXPECT(warnings && !*warnings && violation <= 1e-5);
   EXPECT(SCIPgetNSols(scip) > 0 ? violation >= 0 : violation == -1);

   long long cuts = 0;
   for (int index = 0; espcuts_family(scip, index); ++index)
      cuts += espcuts_cuts(scip, espcuts_family(scip, index));
   EXPECT(cuts == espcuts_cuts(scip, NULL));
   return cuts;
}

int main(int argc, char** argv) {
   EXPECT(argc >= 4);
   const char* setting = argv[1];
   SCIP* scip;
   OK(SCIPcreate(&scip));
   SCIPsetMessagehdlrQuiet(scip, 1);

   EXPECT(refuses(NULL, setting, SCIP_INVALIDCALL, "null"));
   EXPECT(refuses(scip, setting, SCIP_INVALIDCALL, "default plugins"));
   OK(SCIPincludeDefaultPlugins(scip));
   OK(SCIPsetRealParam(scip, "limits/gap", GAP));
   OK(SCIPsetLongintParam(scip, "limits/nodes", NODE_LIMIT));
   EXPECT(refuses(scip, "%s%n", SCIP_PARAMETERWRONGVAL, "unknown setting"));
   OK(SCIPreadProb(scip, argv[2], NULL));
   OK(SCIPsolve(scip));
   EXPECT(refuses(scip, setting, SCIP_INVALIDCALL, "before solving"));
   EXPECT(espcuts_terms(scip) == -1 && espcuts_cuts(scip, NULL) == -1);
   EXPECT(!espcuts_check(scip, NULL) && !espcuts_check(NULL, NULL));
   OK(SCIPfreeTransform(scip));
   OK(SCIPincludeEspcuts(scip, setting));
   EXPECT(refuses(scip, NULL, SCIP_INVALIDCALL, "already"));
   EXPECT(espcuts_cuts(scip, "oc") == 0 && espcuts_cuts(scip, "none") == -1);
   EXPECT(!espcuts_family(scip, -1) && !espcuts_check(scip, NULL));

   SCIP_Bool has_log_space;
   OK(SCIPgetBoolParam(scip, LOG_SPACE, &has_log_space));
   long long first = 0, second = 0;
   for (int i = 2; i + 1 < argc; i += 2) {
      printf("%s %s\n", setting, argv[i]);
      fflush(stdout);
      OK(SCIPreadProb(scip, argv[i], NULL));
      OK(SCIPsetBoolParam(scip, LOG_SPACE, has_log_space));
      first += solve(scip, atof(argv[i + 1]));
      OK(SCIPfreeTransform(scip));
      OK(SCIPsetBoolParam(scip, LOG_SPACE, FALSE));
      second += solve(scip, atof(argv[i + 1]));
   }
   EXPECT((first > 0 || has_log_space) && second > 0 && espcuts_plugin_time(scip) > 0);
   OK(SCIPfree(&scip));
   return 0;
}
