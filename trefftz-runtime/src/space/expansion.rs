//! Functions given by their coefficients in the monomials ξʲ σᵏ.

use std::sync::Arc;

use faer::{Accum, Mat, MatMut, MatRef, Par};

use super::frame::Sites;
use super::functions::Functions;
use super::monomials::Monomials;
use super::split_matrix::product;
use crate::products::matmul;

pub(crate) struct Expansion {
    pub monomials: Arc<Monomials>,
    /// The real parts and, unless they are zero, the imaginary parts. Each has a row for each
    /// function and a column for each monomial.
    pub parts: Vec<Mat<f64>>,
}

impl Expansion {
    /// Tabulates the functions after a linear `operator` on their coefficients.
    fn evaluate(&self, table: &Mat<f64>, operator: impl Fn(&Mat<f64>) -> Mat<f64>, out: &mut [f64]) {
        let (m, even) = (table.nrows(), self.monomials.even);
        let (mut re, mut im) = MatMut::from_column_major_slice_mut(out, 2 * m, self.count()).split_at_row_mut(m);
        let (real_monomials, imaginary_monomials) = table.split_at_col(even);
        for (k, part) in self.parts.iter().map(operator).enumerate() {
            let (of_real, of_imaginary) = part.transpose().split_at_row(even);
            if k == 0 {
                matmul(&mut re, Accum::Replace, real_monomials, of_real, 1.0, Par::Seq);
                matmul(&mut im, Accum::Replace, imaginary_monomials, of_imaginary, 1.0, Par::Seq);
            } else {
                matmul(&mut im, Accum::Add, real_monomials, of_real, 1.0, Par::Seq);
                matmul(&mut re, Accum::Add, imaginary_monomials, of_imaginary, -1.0, Par::Seq);
            }
        }
    }
}

impl Functions for Expansion {
    fn count(&self) -> usize {
        self.parts[0].nrows()
    }

    fn values(&self, sites: &Sites, values: &mut [f64]) {
        self.evaluate(&self.monomials.tabulate(sites), Mat::clone, values);
    }

    fn gradients(&self, sites: &Sites, values: &mut [f64], gradients: &mut [f64]) {
        let table = self.monomials.tabulate(sites);
        self.evaluate(&table, Mat::clone, values);
        for (l, out) in gradients.chunks_exact_mut(values.len()).enumerate() {
            self.evaluate(&table, |part| self.monomials.differentiate(part, l), out);
        }
    }

    fn residuals(&self, sites: &Sites, values: &mut [f64], residuals: &mut [f64]) {
        let (table, monomials) = (self.monomials.tabulate(sites), &self.monomials);
        let apply = |part: &Mat<f64>| {
            let twice = |l| monomials.differentiate(&monomials.differentiate(part, l), l);
            (0..monomials.dim).fold(-monomials.differentiate(part, monomials.dim), |sum, l| sum + 0.5 * twice(l))
        };
        self.evaluate(&table, Mat::clone, values);
        self.evaluate(&table, apply, residuals);
    }

    fn combined(&self, factors: MatRef<'_, f64>) -> Option<Box<dyn Functions>> {
        let parts = self.parts.iter().map(|part| product(factors.transpose(), part.as_ref())).collect();
        Some(Box::new(Self { monomials: self.monomials.clone(), parts }))
    }
}
