//! Copies the original problem into another instance, in the order in which it was stated.
//!
//! `SCIPcopyOrig` sorts the variables by type and marks its target as a sub-solve, and SCIP then takes
//! another path than on the problem itself.

use std::ptr::null_mut;

use super::{Var, slice};
use crate::api::{call, get};
use crate::sys::SCIP_HASHMAP;
use crate::{Result, Scip};

/// From a source's variables or constraints to their copies. It lives in the target's memory.
struct Map(*mut SCIP_HASHMAP);

impl Map {
    fn new(target: Scip, size: usize) -> Result<Self> {
        let mut map = null_mut();
        // SAFETY: SCIP fills `map`.
        unsafe {
            call!(SCIPhashmapCreate(&mut map, get!(SCIPblkmem(target.as_ptr())), size as _))
        }?;
        Ok(Self(map))
    }
}

impl Drop for Map {
    fn drop(&mut self) {
        // SAFETY: the target outlives the map.
        unsafe { get!(SCIPhashmapFree(&mut self.0)) }
    }
}

impl Scip {
    /// Returns the copy of each original variable, or `None` if `target` cannot hold a constraint.
    pub fn copy_original_to(self, target: Self) -> Result<Option<Vec<Var>>> {
        let (from, to, vars) = (self.as_ptr(), target.as_ptr(), self.original_vars());
        // SAFETY: the array has that length, and the functions only read.
        let has_handlers = unsafe {
            slice(get!(SCIPgetOrigConss(from)), get!(SCIPgetNOrigConss(from))).iter().all(|&it| {
                let name = get!(SCIPconshdlrGetName(get!(SCIPconsGetHdlr(it))));
                !get!(SCIPfindConshdlr(to, name)).is_null()
            })
        };
        if !has_handlers {
            return Ok(None);
        }
        target.create_problem("copy", self.is_maximized(), self.objective_offset())?;
        let maps = [Map::new(target, vars.len())?, Map::new(target, vars.len())?];
        let (mut copies, mut is_valid) = (vars.clone(), 0);
        let mut order: Vec<usize> = (0..vars.len()).collect();
        // SAFETY: the handles are valid, and the target's problem keeps each copy alive.
        unsafe {
            order.sort_by_key(|&j| get!(SCIPvarGetIndex(vars[j].0)));
            let [of_vars, of_constraints] = [maps[0].0, maps[1].0];
            for j in order {
                let (var, copy) = (vars[j].0, &mut copies[j].0);
                call!(SCIPgetVarCopy(
                    from,
                    to,
                    var,
                    copy,
                    of_vars,
                    of_constraints,
                    1,
                    &mut is_valid
                ))?;
            }
            call!(SCIPcopyOrigConss(from, to, of_vars, of_constraints, 0, &mut is_valid))?;
        }
        Ok((is_valid != 0).then_some(copies))
    }
}
