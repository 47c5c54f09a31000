//! Tests of every reader and writer.

mod automata;
mod behaviour;
mod cif;
mod encodings;
mod errors;
mod expression;
mod faudes;
mod files;
mod fsm;
mod graph;
mod ides_and_nadzoru;
mod io_table;
mod model_file;
mod mutations;
mod output_folder;
mod result_file;
mod supremica;
mod tct;
