/* Panels or a turbine, from supply.cip, with the plugin inside your own SCIP. */
#include <espcuts.h>
#include <scip/scip.h>
#include <scip/scipdefplugins.h>

static SCIP_RETCODE solve(void) {
   SCIP* scip;
   SCIP_CALL( SCIPcreate(&scip) );
   SCIP_CALL( SCIPincludeDefaultPlugins(scip) );
   SCIP_CALL( SCIPincludeEspcuts(scip, NULL) );
   SCIP_CALL( SCIPreadProb(scip, "supply.cip", NULL) );
   SCIP_CALL( SCIPsolve(scip) );
   int is_proved = SCIPgetStatus(scip) == SCIP_STATUS_OPTIMAL && !*espcuts_check(scip, NULL);
   printf("%s: %.3g USD\n", is_proved ? "optimal" : "not proved", SCIPgetPrimalbound(scip));
   return SCIPfree(&scip);
}

int main(void) {
   return solve() == SCIP_OKAY ? 0 : 1;
}
