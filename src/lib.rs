mod cost;
mod solve;
mod tree;
