//! Tables in SCIP's statistics.

use std::ptr::null_mut;

use super::callback::{free_data, guard, into_data};
use crate::api::{call, get};
use crate::params::c_string;
use crate::sys::{FILE, SCIP, SCIP_DATATREE, SCIP_RETCODE, SCIP_TABLE};
use crate::{Result, Scip};

const STAGE_TRANSFORMED: u32 = 3;

pub struct TableRow {
    pub name: &'static str,
    /// Each with its heading.
    pub counts: [(&'static str, u64); 3],
    pub seconds: f64,
}

type Rows = Box<dyn Fn() -> Vec<TableRow>>;
type Render = (String, Rows);

impl Scip {
    /// `position` orders the table among SCIP's own. Copies of the instance do not get it.
    pub fn include_table(self, name: &str, help: &str, position: i32, rows: Rows) -> Result<()> {
        let render: Render = (name.into(), rows);
        let (name, help) = (c_string(name)?, c_string(help)?);
        // SAFETY: SCIP copies the strings, and hands the data back to these callbacks alone.
        unsafe {
            call!(SCIPincludeTable(
                self.as_ptr(),
                name.as_ptr(),
                help.as_ptr(),
                1,
                None,
                Some(free),
                None,
                None,
                None,
                None,
                Some(output),
                Some(collect),
                into_data(render),
                position,
                STAGE_TRANSFORMED,
            ))
        }
    }
}

unsafe extern "C" fn output(
    scip: *mut SCIP,
    table: *mut SCIP_TABLE,
    file: *mut FILE,
) -> SCIP_RETCODE {
    // SAFETY: the data is the boxed function, and the format takes one C string.
    unsafe {
        guard(scip, |_| {
            let (title, rows) = &*get!(SCIPtableGetData(table)).cast::<Render>();
            let text = c_string(&text(title, &rows()))?;
            get!(SCIPinfoMessage(scip, file, c"%s".as_ptr(), text.as_ptr()));
            Ok(())
        })
    }
}

fn text(title: &str, rows: &[TableRow]) -> String {
    let headings =
        rows.iter().take(1).flat_map(|row| row.counts).map(|it| format!(" {:>10}", it.0));
    let mut text = format!("{title:19}:{} {:>10}\n", headings.collect::<String>(), "Time");
    for TableRow { name, counts, seconds } in rows {
        let counts = counts.map(|count| format!(" {:10}", count.1)).concat();
        text += &format!("  {name:17}:{counts} {seconds:10.4}\n");
    }
    text
}

/// Fills the table's part of the statistics in JSON.
unsafe extern "C" fn collect(
    scip: *mut SCIP,
    table: *mut SCIP_TABLE,
    tree: *mut SCIP_DATATREE,
) -> SCIP_RETCODE {
    // SAFETY: the data is the boxed function, SCIP copies the names, and a tree owns its subtrees.
    unsafe {
        guard(scip, |_| {
            for row in (*get!(SCIPtableGetData(table)).cast::<Render>()).1() {
                let (name, mut own) = (c_string(row.name)?, null_mut());
                call!(SCIPcreateDatatreeInTree(scip, tree, &mut own, name.as_ptr(), -1))?;
                for (heading, count) in row.counts {
                    let key = c_string(&heading.to_lowercase())?;
                    call!(SCIPinsertDatatreeLong(scip, own, key.as_ptr(), count as i64))?;
                }
                call!(SCIPinsertDatatreeReal(scip, own, c"time".as_ptr(), row.seconds))?;
            }
            Ok(())
        })
    }
}

unsafe extern "C" fn free(scip: *mut SCIP, table: *mut SCIP_TABLE) -> SCIP_RETCODE {
    // SAFETY: this is SCIP's last call with the data.
    unsafe { free_data(scip, get!(SCIPtableGetData(table)).cast::<Render>()) }
}
