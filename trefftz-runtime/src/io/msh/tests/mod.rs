mod encode;
mod ordinary;
mod periodic;
mod refusals;
mod support;
