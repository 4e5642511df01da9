#include "scip.h"
