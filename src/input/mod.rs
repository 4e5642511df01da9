//! Decodes and checks files before SCIP reads them.
