/* A host that opens SCIP privately, and has no SCIP headers.
 * Usage: dlopened SCIP_10 SCIP_9 MODEL OPTIMUM */
#include <dlfcn.h>
#include <espcuts.h>
#include <math.h>
#include <string.h>

#include "expect.h"

enum { ERROR, OKAY };
typedef struct Scip* Instance;

#define FUNCTION(library, result, name, ...) ((result(*)(__VA_ARGS__))dlsym(library, name))

static Instance create(void* library) {
   Instance scip;
   EXPECT(library);
   EXPECT(FUNCTION(library, int, "SCIPcreate", Instance*)(&scip) == OKAY);
   EXPECT(FUNCTION(library, int, "SCIPincludeDefaultPlugins", Instance)(scip) == OKAY);
   return scip;
}

static int fails(int code, const char* cause) {
   return code == ERROR && strstr(espcuts_last_error(), cause);
}

int main(int argc, char** argv) {
   EXPECT(argc == 5);
   EXPECT(fails(SCIPincludeEspcuts(NULL, NULL), "no SCIP"));
   EXPECT(fails(espcuts_include(NULL, NULL, argv[1]), "not loaded"));

   void* library = dlopen(argv[1], RTLD_NOW | RTLD_LOCAL);
   Instance scip = create(library);
   EXPECT(SCIPincludeEspcuts(scip, "oic") == OKAY);
   EXPECT(FUNCTION(library, int, "SCIPreadProb", Instance, char*, char*)(scip, argv[3], NULL) == OKAY);
   EXPECT(FUNCTION(library, int, "SCIPsolve", Instance)(scip) == OKAY);
   EXPECT(fabs(FUNCTION(library, double, "SCIPgetPrimalbound", Instance)(scip) - atof(argv[4])) < 1e-3);
   EXPECT(espcuts_terms(scip) > 0 && espcuts_cuts(scip, NULL) > 0);

   Instance old = create(dlopen(argv[2], RTLD_NOW | RTLD_LOCAL));
   EXPECT(fails(SCIPincludeEspcuts(old, NULL), "several"));
   EXPECT(fails(espcuts_include(old, NULL, argv[2]), "SCIP 9."));
   EXPECT(espcuts_include(create(library), NULL, argv[1]) == OKAY);
   return 0;
}
