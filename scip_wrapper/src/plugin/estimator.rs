//! Replaces the lines with which SCIP estimates one of its functions of one argument.

use std::ffi::{c_int, c_uint};

use super::Bounds;
use super::callback::guard;
use crate::api::get;
use crate::params::c_string;
use crate::sys::*;
use crate::{Result, Scip};

/// `slope·x + constant` is on the wanted side of the function.
#[derive(Clone, Copy, Debug)]
pub struct Estimate {
    pub slope: f64,
    pub constant: f64,
    /// Whether it holds only within the bounds.
    pub uses_bounds: bool,
    /// Whether narrower ones would give a better line.
    pub can_improve: bool,
}

pub trait Estimator {
    /// The name of SCIP's expression handler.
    const FUNCTION: &str;
    /// The points at which the first LP gets lines from below. From above it gets one, at zero.
    const FIRST_POINTS: [f64; 2];

    fn estimate(bounds: Bounds, point: f64, from_above: bool) -> Option<Estimate>;
}

impl Scip {
    /// It lasts as long as this instance, and no copy inherits it.
    pub fn replace_estimator<E: Estimator>(self) -> Result<()> {
        let name = c_string(E::FUNCTION)?;
        // SAFETY: the handler is SCIP's, and these callbacks use none of its data.
        unsafe {
            let handler = get!(SCIPfindExprhdlr(self.as_ptr(), name.as_ptr()));
            if !handler.is_null() {
                get!(SCIPexprhdlrSetEstimate(handler, Some(begin::<E>), Some(estimate::<E>)));
            }
        }
        Ok(())
    }
}

unsafe extern "C" fn begin<E: Estimator>(
    scip: *mut SCIP,
    _: *mut SCIP_EXPR,
    bounds: *mut SCIP_INTERVAL,
    from_above: c_uint,
    slopes: *mut *mut f64,
    constants: *mut f64,
    count: *mut c_int,
) -> SCIP_RETCODE {
    // SAFETY: SCIP passes the one child's bounds, and room for ten lines.
    unsafe {
        guard(scip, |scip| {
            let bounds = scip.to_bounds((*bounds).inf, (*bounds).sup);
            let points = if from_above != 0 { &[0.0][..] } else { &E::FIRST_POINTS };
            *count = 0;
            for line in points.iter().filter_map(|&x| E::estimate(bounds, x, from_above != 0)) {
                **slopes.add(*count as usize) = line.slope;
                *constants.add(*count as usize) = line.constant;
                *count += 1;
            }
            Ok(())
        })
    }
}

unsafe extern "C" fn estimate<E: Estimator>(
    scip: *mut SCIP,
    _: *mut SCIP_EXPR,
    bounds: *mut SCIP_INTERVAL,
    _global_bounds: *mut SCIP_INTERVAL,
    point: *mut f64,
    from_above: c_uint,
    _target: f64,
    slope: *mut f64,
    constant: *mut f64,
    is_local: *mut c_uint,
    success: *mut c_uint,
    may_branch: *mut c_uint,
) -> SCIP_RETCODE {
    // SAFETY: SCIP passes the one child's bounds and value, and the places for the answers.
    unsafe {
        guard(scip, |scip| {
            let bounds = scip.to_bounds((*bounds).inf, (*bounds).sup);
            let line = E::estimate(bounds, *point, from_above != 0);
            *success = line.is_some().into();
            if let Some(line) = line {
                (*slope, *constant) = (line.slope, line.constant);
                (*is_local, *may_branch) = (line.uses_bounds.into(), line.can_improve.into());
            }
            Ok(())
        })
    }
}
