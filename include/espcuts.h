/* espcuts: cutting planes for signomial terms, as a plugin for SCIP 10.
 * SPDX-License-Identifier: Apache-2.0
 *
 * The library links no SCIP: it calls the one that the process has loaded. As with SCIP's own
 * functions, one thread at a time may use an instance.
 */
#ifndef ESPCUTS_H
#define ESPCUTS_H

/* A host that has only SCIP's library, without its headers, gets the return code as an int. */
#ifdef __has_include
#if !__has_include(<scip/type_retcode.h>)
#define ESPCUTS_RETCODE int
#endif
#endif
#ifndef ESPCUTS_RETCODE
#include <scip/type_retcode.h>
#define ESPCUTS_RETCODE SCIP_RETCODE
#endif

#ifdef __cplusplus
extern "C" {
#endif

struct Scip;

/** Includes the plugin, after SCIPincludeDefaultPlugins() and before solving begins.
 *
 *  `setting` is "auto", "oc", "ic", "oic", "scip", "disable", or NULL for the default. A failure
 *  is printed as SCIP's errors are, and returns:
 *  - SCIP_INVALIDCALL if the plugin is included already, solving has begun, the default plugins
 *    are missing, or `scip` is NULL;
 *  - SCIP_PARAMETERWRONGVAL for an unknown setting;
 *  - SCIP_ERROR if the process has no SCIP 10, or several SCIP libraries.
 */
ESPCUTS_RETCODE SCIPincludeEspcuts(struct Scip* scip, const char* setting);

/** As SCIPincludeEspcuts(), but prints nothing. `library` is NULL, or the path of the loaded SCIP
 *  library that made `scip`. One process can use the plugin with one SCIP library only.
 */
ESPCUTS_RETCODE espcuts_include(struct Scip* scip, const char* setting, const char* library);

/** Why this thread's latest failed inclusion failed; valid until its next one. Never NULL. */
const char* espcuts_last_error(void);

/* Statistics of the latest solve. Without the plugin, they are -1 or NULL. */

/** The number of signomial terms that the plugin handles. */
long long espcuts_terms(struct Scip* scip);

/** The cuts added by `family`, such as "oc", or by all for NULL. -1 for an unknown family. */
long long espcuts_cuts(struct Scip* scip, const char* family);

/** The name of the family at `index`, from 0, as a static string. NULL after the last. */
const char* espcuts_family(struct Scip* scip, int index);

/** The seconds spent in the plugin. */
double espcuts_plugin_time(struct Scip* scip);

/** The final check: judges the latest solve on the model as written, before the transformed
 *  problem is freed.
 *
 *  Returns "" if SCIP's status stands. Otherwise each line says why the result can be called neither
 *  optimal nor infeasible. The text is valid until this thread's next check. Returns NULL without
 *  the plugin or without a solve.
 *
 *  `violation`, unless NULL, gets the best solution's worst relative violation: infinite outside a
 *  function's domain, and -1 without a solution.
 */
const char* espcuts_check(struct Scip* scip, double* violation);

/* The whole `main` of espcuts-run and of espcuts-bench, for launchers such as those that pip
 * installs. They take over the process's signals and standard output, and return its exit code. */

int espcuts_run_main(int argc, const char* const* argv);
int espcuts_bench_main(int argc, const char* const* argv);

#ifdef __cplusplus
}
#endif

#endif
