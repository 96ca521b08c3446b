//! Scalar functions where rounding, overflow and special values show.

use std::io::Read;

use tenuis::ndarray::{Array1, array};
use tenuis::prelude::*;
use tenuis::*;

type Z = Complex<f64>;

fn one<T: Element>(value: T, fill: T) -> Coo<T> {
    Coo::from_coords(&[1], &[[0]], &[value]).unwrap().with_fill_value(fill)
}

/// `extremes.py` records the expected values.
#[test]
fn complex_functions_hold_at_every_magnitude_and_have_the_special_cases_of_c99() {
    let mut table = String::new();
    flate2::read::GzDecoder::new(&include_bytes!("extremes.txt.gz")[..])
        .read_to_string(&mut table)
        .unwrap();
    let mut wrong = Vec::new();
    for line in table.lines() {
        let (name, numbers) = line.split_once(' ').unwrap();
        let numbers: Vec<f64> = numbers.split(' ').map(|it| it.parse().unwrap()).collect();
        let (z, expected) = (Z::new(numbers[0], numbers[1]), Z::new(numbers[2], numbers[3]));
        macro_rules! named {
            ($($f:ident)+) => {
                match name {
                    $(stringify!($f) => $f(&one(z, Z::new(0.3, 0.7))).item().unwrap(),)+
                    _ => unreachable!(),
                }
            };
        }
        let result = named!(sqrt exp log sin cos tan sinh cosh tanh asin acos atan asinh acosh atanh
            expm1 log1p log10 sign reciprocal);
        // C99 leaves the sign of some zeros and infinities open where a part is not finite.
        let is_open = !z.is_finite()
            && (z.is_nan() || expected.is_nan() || expected.re == 0.0 || expected.im == 0.0);
        let agrees = |a: f64, b: f64| match b {
            _ if b.is_nan() => a.is_nan(),
            _ if is_open && (b == 0.0 || b.is_infinite()) => a.abs() == b.abs(),
            _ if b.is_infinite() => a == b,
            0.0 if z.re == 0.0 || z.im == 0.0 => a.to_bits() == b.to_bits(),
            _ => (a - b).abs() <= 2e-14 * b.abs() + 2e-323,
        };
        if !(agrees(result.re, expected.re) && agrees(result.im, expected.im)) {
            wrong.push(format!("{line}, not {:?} {:?}", result.re, result.im));
        }
    }
    assert!(
        table.lines().count() > 15_000 && wrong.is_empty(),
        "{} wrong:\n{}",
        wrong.len(),
        wrong.join("\n")
    );
}

#[test]
fn a_complex_quotient_does_not_overflow_on_the_way() {
    let huge = Z::new(1.5e308, 1.5e308);
    assert_eq!(divide(&one(huge, Z::ONE), &huge).unwrap().item().unwrap(), Z::ONE);
    let tiny = Z::new(5e-324, 1e-323);
    assert_eq!(divide(&one(tiny * 2.0, Z::ONE), &tiny).unwrap().item().unwrap(), Z::new(2.0, 0.0));
}

#[test]
fn a_cast_to_f16_rounds_once() {
    // Just below, at and just above the middle of each two neighbours.
    let (mut arguments, mut expected) = (Vec::new(), Vec::new());
    for bits in 0..0x7c00u16 {
        let high = if bits == 0x7bff { 65536.0 } else { f16::from_bits(bits + 1).to_f64() };
        let middle = (f16::from_bits(bits).to_f64() + high) / 2.0;
        arguments.extend([middle.next_down(), middle, middle.next_up(), -middle.next_up()]);
        expected.extend([bits, bits + bits % 2, bits + 1, (bits + 1) | 0x8000]);
    }
    arguments.extend([65519.999, 1e300, f64::INFINITY, 1e-300]);
    expected.extend([0x7bff, 0x7c00, 0x7c00, 0]);
    let cast = Coo::from_dense(&Array1::from(arguments)).astype::<f16>().to_dense().unwrap();
    assert!(cast.iter().map(|it| it.to_bits()).eq(expected));

    let text = LoadOptions::new().read_stream::<Coo<f16>>(&b"1 65519.999\n"[..]).unwrap();
    assert_eq!(text.values(), [f16::MAX]);
}

#[test]
fn large_floor_quotients_are_those_of_numpy() {
    let a: Coo<f64> = Coo::from_dense(&array![
        1.2410987314616306e16,
        1.5405564355911224e16,
        9079917387670906.0,
        -1.3932431125845302e16
    ]);
    let b = array![2.8331992627588223, 2.3563811586134498, 2.1196988010636613, 3.009487873501126];
    assert_eq!(
        floor_divide(&a, &b).unwrap().values(),
        [4380555747614846.0, 6537806627590003.0, 4283588490550929.0, -4629502331118162.0]
    );
    let a: Coo<f32> = Coo::from_dense(&array![-3.0322358e07, -2.278468e07, -1.1319782e07]);
    let b = array![1.3499837, 2.9254942, 1.4233867];
    assert_eq!(floor_divide(&a, &b).unwrap().values(), [-2.246128e07, -7.78832e06, -7.952712e06]);
}
