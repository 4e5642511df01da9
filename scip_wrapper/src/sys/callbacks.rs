//! The types of SCIP's callbacks.

use std::ffi::c_void;

use super::*;

macro_rules! callback_types {
    ($($name:ident $(<$plugin:ident>)? ($($argument:ty),*);)*) => {$(
        pub type $name $(<$plugin>)? =
            Option<unsafe extern "C" fn(*mut SCIP, $($argument),*) -> SCIP_RETCODE>;
    )*};
}

type Flag = c_uint;
type Count = *mut c_int;
type Answer = *mut c_uint;
type ExprData = *mut SCIP_NLHDLREXPRDATA;
type Handler = *mut SCIP_NLHDLR;
type Conshdlr = *mut SCIP_CONSHDLR;
type Cons = *mut SCIP_CONS;
type Expr = *mut SCIP_EXPR;
type Sol = *mut SCIP_SOL;
type Owner = *mut SCIP_EXPR_OWNERDATA;

callback_types! {
    Hook<P>(*mut P);
    Exec<P>(*mut P, c_uint, Answer);
    HeurExec(*mut SCIP_HEUR, c_uint, Flag, Answer);
    ConsEnfoLp(Conshdlr, *mut Cons, c_int, c_int, Flag, Answer);
    ConsEnfoPs(Conshdlr, *mut Cons, c_int, c_int, Flag, Flag, Answer);
    ConsEnfoRelax(Sol, Conshdlr, *mut Cons, c_int, c_int, Flag, Answer);
    ConsCheck(Conshdlr, *mut Cons, c_int, Sol, Flag, Flag, Flag, Flag, Answer);
    ConsLock(Conshdlr, Cons, c_uint, c_int, c_int);
    ConsPhase(Conshdlr, *mut Cons, c_int);
    ConshdlrCopy(Conshdlr, Answer);
    ConsCopy(
        *mut Cons, *const std::ffi::c_char, *mut SCIP, Conshdlr, Cons, *mut SCIP_HASHMAP,
        *mut SCIP_HASHMAP, Flag, Flag, Flag, Flag, Flag, Flag, Flag, Flag, Flag, Flag, Flag, Answer
    );
    NlhdlrCopy(Conshdlr, Conshdlr, Handler);
    NlhdlrFree(Handler, *mut *mut SCIP_NLHDLRDATA);
    NlhdlrFreeExprData(Handler, Expr, *mut ExprData);
    NlhdlrDetect(Conshdlr, Handler, Expr, Cons, Answer, Answer, *mut ExprData);
    NlhdlrEvalAux(Handler, Expr, ExprData, *mut f64, Sol);
    NlhdlrInitSepa(Conshdlr, Cons, Handler, Expr, ExprData, Flag, Flag, Answer);
    NlhdlrExitSepa(Handler, Expr, ExprData);
    NlhdlrEnfo(Conshdlr, Cons, Handler, Expr, ExprData, Sol, f64, Flag, Flag, Flag, Flag, Flag, Answer);
    NlhdlrEstimate(
        Conshdlr, Handler, Expr, ExprData, Sol, f64, Flag, f64, Flag, *mut SCIP_PTRARRAY, Answer, Answer
    );
    SepaExecLp(*mut SCIP_SEPA, Answer, Flag, c_int);
    SepaExecSol(*mut SCIP_SEPA, Sol, Answer, Flag, c_int);
    PropExitSol(*mut SCIP_PROP, Flag);
    PresolExec(
        *mut SCIP_PRESOL, c_int, c_uint,
        c_int, c_int, c_int, c_int, c_int, c_int, c_int, c_int, c_int, c_int,
        Count, Count, Count, Count, Count, Count, Count, Count, Count, Count, Answer
    );
    PropPresol(
        *mut SCIP_PROP, c_int, c_uint,
        c_int, c_int, c_int, c_int, c_int, c_int, c_int, c_int, c_int, c_int,
        Count, Count, Count, Count, Count, Count, Count, Count, Count, Count, Answer
    );
    TableOutput(*mut SCIP_TABLE, *mut FILE);
    TableCollect(*mut SCIP_TABLE, *mut SCIP_DATATREE);
    OwnerFree(Expr, *mut Owner);
    OwnerPrint(*mut FILE, Expr, Owner);
    OwnerEvalActivity(Expr, Owner);
    OwnerCreate(Expr, *mut Owner, *mut OwnerFree, *mut OwnerPrint, *mut OwnerEvalActivity, *mut c_void);
}
