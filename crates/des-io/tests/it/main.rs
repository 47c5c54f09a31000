//! Tests of every reader and writer.

mod automata;
mod behaviour;
mod cif;
mod encodings;
mod expression;
mod faudes;
mod files;
mod fsm;
mod graph;
mod model_file;
mod mutations;
mod output_folder;
mod result_file;
mod supremica;
mod tct;
