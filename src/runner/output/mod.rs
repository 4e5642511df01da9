//! What the user gets: the log, the checked result in each of its forms, and advice.

pub mod advice;
pub mod ampl_answer;
pub mod closing;
pub mod console;
pub mod description;
pub mod file;
pub mod log;
pub mod objective;
pub mod prices;
pub mod report;
pub mod results;
pub mod summary;
pub mod verdict;
