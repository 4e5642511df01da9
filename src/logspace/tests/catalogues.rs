//! Random designs from catalogues in each encoding, against enumeration.

use fastrand::Rng;

use super::{seeds, solve_and_check};
use crate::logspace::Plan;
use crate::model::testing::Tree::{self, Number, X};
use crate::model::{Interval, Model, Units};
use crate::search::{Ending, Referee};

const SIZES: usize = 3;
const OPTIONS: usize = 5;
/// Each size has a variable of its own, one for the count of steps, and the binaries.
const BLOCK: usize = 2 + OPTIONS;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Encoding {
    Free,
    Bounded,
    Loose,
    Inline,
    Steps,
    BigM,
}
use Encoding::*;

struct Catalogue {
    first: usize,
    encoding: Encoding,
    unit: f64,
    sizes: [f64; OPTIONS],
    /// They need not rise with the size, and one may be zero.
    prices: [f64; OPTIONS],
}

impl Catalogue {
    fn random(rng: &mut Rng, first: usize, encoding: Encoding) -> Self {
        let (unit, step) = (10.0_f64.powi(rng.i32(-3..3)), 0.2 + rng.f64());
        let mut sizes = std::array::from_fn(|k| unit * (0.5 + step * k as f64));
        let mut prices = [0.0; OPTIONS];
        if encoding != Steps {
            sizes = sizes.map(|size| size * (1.0 + 0.1 * rng.f64()));
            rng.shuffle(&mut sizes);
            prices = prices.map(|_| (rng.f64() - 0.2).max(0.0));
        }
        Self { first, encoding, unit, sizes, prices }
    }

    fn pick(&self, values: [f64; OPTIONS]) -> Tree {
        Tree::Sum(values.into_iter().zip((self.first + 2..).map(X)).collect())
    }

    /// In its unit.
    fn size(&self) -> Tree {
        (if self.encoding == Inline { self.pick(self.sizes) } else { X(self.first) })
            * self.unit.recip()
    }

    fn bounds(&self) -> Vec<(f64, f64)> {
        let (least, most) =
            self.sizes.iter().fold((1e9, 0.0), |(a, b), size| (size.min(a), size.max(b)));
        let (size, steps, binary) = match self.encoding {
            Free | BigM => (Interval::ENTIRE.into(), 0.0, 1.0),
            Bounded => ((least, most), 0.0, 1.0),
            Loose => ((0.0, 1e3 * most), 0.0, 1.0),
            Inline => ((0.0, 0.0), 0.0, 1.0),
            Steps => ((0.0, f64::INFINITY), (OPTIONS - 1) as f64, 0.0),
        };
        [&[size, (0.0, steps)][..], &[(0.0, binary); OPTIONS]].concat()
    }

    fn tie(&self, mut model: Model) -> Model {
        let times = |weight: f64, j: usize| Tree::Sum(vec![(weight, X(j))]);
        let (size, big) = (|| X(self.first), 20.0 * self.unit);
        model.variables[self.first + 1..][..BLOCK - 1]
            .iter_mut()
            .for_each(|it| it.is_integer = true);
        if self.encoding == Steps {
            let steps = times(self.sizes[1] - self.sizes[0], self.first + 1);
            return model.subject_to(size() - steps, Interval::point(self.sizes[0]));
        }
        model = model.subject_to(self.pick([1.0; OPTIONS]), Interval::point(1.0));
        match self.encoding {
            Inline => model,
            BigM => self.sizes.iter().zip(self.first + 2..).fold(model, |model, (value, on)| {
                model
                    .subject_to(size() + times(big, on), Interval::at_most(value + big))
                    .subject_to(size() - times(big, on), Interval::at_least(value - big))
            }),
            _ => model.subject_to(size() - self.pick(self.sizes), Interval::point(0.0)),
        }
    }

    fn point(&self, option: usize) -> [f64; BLOCK] {
        let mut point = [0.0; BLOCK];
        point[0] = if self.encoding == Inline { 0.0 } else { self.sizes[option] };
        match self.encoding {
            Steps => point[1] = option as f64,
            _ => point[2 + option] = 1.0,
        }
        point
    }
}

fn random_sum(rng: &mut Rng, all: &[Catalogue], sign: f64) -> Tree {
    let term = |_| {
        let size = |rng: &mut Rng| all[rng.usize(..SIZES)].size();
        let power = |rng: &mut Rng| size(rng).pow(sign * [0.5, 1.0, 2.0, 4.87][rng.usize(..4)]);
        let factor = match rng.u8(..5) {
            0 => (size(rng) + size(rng)).pow(sign),
            1 => (size(rng) + 1.0).log().pow(sign),
            2 => power(rng),
            _ => Number(1.0),
        };
        (rng.f64() - 0.1, power(rng) * factor)
    };
    Tree::Sum((0..4).map(term).collect())
}

#[test]
fn each_encoding_has_the_optimum_of_enumeration() {
    let (mut infeasible, mut audits) = (0, 0);
    for seed in seeds() {
        let mut rng = Rng::with_seed(seed);
        let encoding = [Free, Bounded, Loose, Inline, Steps, BigM][seed as usize % 6];
        let all: Vec<_> =
            (0..SIZES).map(|i| Catalogue::random(&mut rng, i * BLOCK, encoding)).collect();
        let price = Tree::sum(all.iter().map(|it| it.pick(it.prices) + it.size().pow(1.5)));
        let bounds: Vec<_> = all.iter().flat_map(Catalogue::bounds).collect();
        let model = Model::minimizing(price + random_sum(&mut rng, &all, 1.0), &bounds)
            .subject_to(random_sum(&mut rng, &all, -1.0), Interval::at_most(rng.f64()));
        let model = all.iter().fold(model, |model, it| it.tie(model));

        let design = |number: usize| {
            let points =
                (0..SIZES).flat_map(|i| all[i].point(number / OPTIONS.pow(i as u32) % OPTIONS));
            let mut point: Vec<f64> = points.chain([0.0]).collect();
            let values = model.evaluate(&point);
            point[SIZES * BLOCK] = values[model.rows[0].body];
            model.rows[1].sides.contains(values[model.rows[1].body]).then_some(point)
        };
        let designs = (0..OPTIONS.pow(SIZES as u32)).filter_map(design);
        let best = designs.min_by(|a, b| model.objective(a).total_cmp(&model.objective(b)));
        let least = best.as_ref().map_or(f64::INFINITY, |best| model.objective(best));

        let plan = Plan::of(&model, &Units::of(&model)).unwrap_or_else(|| panic!("{seed}"));
        assert!(plan.catalogues > 0 || best.is_none(), "{seed}: {plan}");
        let (ending, keeper) = solve_and_check(seed, &model, best).unwrap();
        if least.is_finite() {
            let is_near = |value: f64| (value - least).abs() <= 2e-4 * least.abs();
            assert!(is_near(keeper.cutoff()) && is_near(keeper.bound()), "{seed}: {ending:?}");
        } else {
            assert_eq!((ending, keeper.cutoff()), (Ending::Exhausted, least), "{seed}");
            infeasible += 1;
        }
        audits += keeper.audits.get().0;
    }
    assert!(infeasible > 0 && 2 * infeasible < seeds().end && audits > seeds().end);
}
