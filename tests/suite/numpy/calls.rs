//! From the name of a case to the call that it stands for.

use serde_json::{Value, json};
use tenuis::ndarray::SliceInfoElem;
use tenuis::prelude::*;
use tenuis::*;

use super::json::{Answer, Args, Text, indices, vector};

/// Evaluates `$body` with `$T` as whichever of the listed types is called `$dtype`.
macro_rules! typed {
    ($dtype:expr, [$($type:ty),+], $T:ident => $body:expr) => {
        match $dtype {
            $(name if name == <$type>::DTYPE.to_string() => {
                type $T = $type;
                Some($body)
            })+
            _ => None,
        }
    };
    ($dtype:expr, integers and [$($more:ty),*], $T:ident => $body:expr) => {
        typed!($dtype, [i8, i16, i32, i64, u8, u16, u32, u64 $(, $more)*], $T => $body)
    };
    ($dtype:expr, all, $T:ident => $body:expr) => {
        typed!($dtype, integers and [bool, f16, f32, f64, Complex<f32>, Complex<f64>], $T => $body)
    };
}

/// Returns from the function if `$name` is one of the listed unary or binary functions.
macro_rules! try_functions {
    ($name:ident, $args:ident, $T:ty, [$($unary:ident)*], [$($binary:ident)*]) => {
        match $name {
            $(stringify!($unary) => return Ok($unary(&$args.tensor::<$T>(0)).json()),)*
            $(stringify!($binary) => return Ok($binary(&$args.tensor::<$T>(0), &$args.tensor::<$T>(1))?.json()),)*
            _ => {}
        }
    };
}

pub fn elementwise(name: &str, args: Args<'_>) -> Result<Value> {
    let text = |i: usize| args.get(i).as_str().unwrap();
    let dtype = |i: usize| typed!(text(i), all, T => T::DTYPE).unwrap();
    match name {
        "can_cast" => return Ok(dtype(0).can_cast(dtype(1)).into()),
        "result_type" => return Ok(dtype(0).result_type(dtype(1)).to_string().into()),
        "astype" => {
            let any =
                typed!(args.dtype(), all, T => AnyCoo::from(args.tensor::<T>(0).to_coo())).unwrap();
            return Ok(typed!(text(1), all, T => any.astype::<T>().json()).unwrap());
        }
        _ => {}
    }
    typed!(args.dtype(), all, T => try_functions!(name, args, T,
        [abs real imag conj round isnan isinf isfinite logical_not reciprocal sqrt exp expm1 log log1p
         log2 log10 sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh],
        [add multiply divide equal not_equal less less_equal greater greater_equal maximum minimum
         logical_and logical_or logical_xor]));
    typed!(args.dtype(), integers and [f16, f32, f64, Complex<f32>, Complex<f64>], T =>
        try_functions!(name, args, T, [negative positive sign square], [subtract pow]));
    typed!(args.dtype(), integers and [bool, f16, f32, f64], T => try_functions!(name, args, T,
        [floor ceil trunc isposinf isneginf signbit], [copysign nextafter atan2 hypot logaddexp]));
    typed!(args.dtype(), integers and [f16, f32, f64], T => try_functions!(name, args, T, [], [floor_divide remainder]));
    typed!(args.dtype(), integers and [bool], T =>
        try_functions!(name, args, T, [bitwise_invert], [bitwise_and bitwise_or bitwise_xor]));
    typed!(args.dtype(), integers and [], T => try_functions!(name, args, T, [], [bitwise_left_shift bitwise_right_shift]));
    panic!("there is no {name} of {}", args.dtype())
}

pub fn spread(name: &str, args: Args<'_>) -> Result<Value> {
    let axes = args.axes(1);
    typed!(args.dtype(), [i8, f16, f64, Complex<f32>], T => match name {
        "nanvar" => return Ok(nanvar(&args.tensor::<T>(0), axes, args.int(2) as f64)?.json()),
        "nanstd" => return Ok(nanstd(&args.tensor::<T>(0), axes, args.int(2) as f64)?.json()),
        _ => {}
    });
    typed!(args.dtype(), [i8, f16, f64], T => match (name, &args.tensor::<T>(0)) {
        ("median", x) => median(x, axes),
        ("nanmedian", x) => nanmedian(x, axes),
        ("quantile", x) => quantile(x, axes, args.float(2)),
        (_, x) => nanquantile(x, axes, args.float(2)),
    }.map(|it| it.json()))
    .unwrap()
}

pub fn reduction(name: &str, args: Args<'_>) -> Result<Value> {
    typed!(args.dtype(), [bool, i8, u64, f16, f64, Complex<f32>], T => reduction_of::<T>(name, args)).unwrap()
}

fn reduction_of<T: Text<Sum: Text, Mean: Text, Norm: Text>>(
    name: &str,
    args: Args<'_>,
) -> Result<Value> {
    let x = &args.tensor::<T>(0);
    macro_rules! over_axes {
        ($($f:ident)+) => {
            match name {
                $(stringify!($f) => return Ok($f(x, args.axes(1))?.json()),)+
                _ => {}
            }
        };
    }
    over_axes!(sum prod min max any all mean count_nonzero argmin argmax nansum nanprod nanmean nanmin nanmax);
    Ok(match name {
        "var" => var(x, args.axes(1), args.float(2))?.json(),
        "std" => std(x, args.axes(1), args.float(2))?.json(),
        "vector_norm" => vector_norm(x, args.axes(1), args.float(2))?.json(),
        "matrix_norm" => match args.get(2).as_str() {
            Some("fro") => matrix_norm(x, MatrixNorm::Frobenius)?.json(),
            Some(_) => matrix_norm(x, MatrixNorm::Infinity)?.json(),
            None => matrix_norm(x, MatrixNorm::One)?.json(),
        },
        "trace" => trace(x, args.int(1), [-2, -1])?.json(),
        "cumulative_sum" => cumulative_sum(x, args.int(1))?.json(),
        "cumulative_prod" => cumulative_prod(x, args.int(1))?.json(),
        "diff" => diff(x, args.int(1), args.int(2) as usize)?.json(),
        _ => panic!("there is no {name}"),
    })
}

pub fn search(name: &str, args: Args<'_>) -> Result<Value> {
    typed!(args.dtype(), [bool, i8, u64, f64, Complex<f32>], T => search_in::<T>(name, args))
        .unwrap()
}

fn search_in<T: Text>(name: &str, args: Args<'_>) -> Result<Value> {
    let x = &args.tensor::<T>(0);
    let order = if *args.get(2) == true { SortOrder::Descending } else { SortOrder::Ascending };
    let side = if *args.get(2) == "right" { Side::Right } else { Side::Left };
    Ok(match name {
        "sort" => sort(x, args.int(1), order)?.json(),
        "argsort" => argsort(x, args.int(1), order)?.json(),
        "searchsorted" => searchsorted(x, &args.tensor::<T>(1), side)?.json(),
        "nonzero" => nonzero(x)?.into_iter().map(indices).collect(),
        "argwhere" => argwhere(x)?.json(),
        "isin" => isin(x, &args.tensor::<T>(1)).json(),
        "unique_values" => vector(unique_values(x)),
        "unique_counts" => {
            unique_counts(x).map(|(values, counts)| json!([vector(values), indices(counts)]))?
        }
        "unique_inverse" => json!([vector(unique_inverse(x).0), unique_inverse(x).1.json()]),
        "unique_all" => {
            let all = unique_all(x)?;
            json!([
                vector(all.values),
                indices(all.indices),
                all.inverse_indices.json(),
                indices(all.counts)
            ])
        }
        _ => panic!("there is no {name}"),
    })
}

pub fn manipulation(name: &str, args: Args<'_>) -> Result<Value> {
    Ok(match name {
        "zeros" => zeros::<f64>(&args.sizes(0))?.json(),
        "ones" => ones::<f64>(&args.sizes(0))?.json(),
        "full" => full(&args.sizes(0), args.float(1))?.json(),
        "eye" => eye::<f64>(args.int(0) as usize, args.int(1) as usize, args.int(2))?.json(),
        "broadcast_shapes" => {
            let shapes = args.each(0, Args::sizes);
            json!(broadcast_shapes(&shapes.iter().map(Vec::as_slice).collect::<Vec<_>>())?)
        }
        _ => typed!(args.dtype(), [i8, f64], T => manipulate::<T>(name, args)).unwrap()?,
    })
}

fn manipulate<T: Text + Real>(name: &str, args: Args<'_>) -> Result<Value> {
    let (x, other) = (&args.tensor::<T>(0), |i| args.tensor::<T>(i));
    let list = |tensors: Vec<Coo<T>>| Ok(tensors.into_iter().map(Answer::json).collect());
    let element = |list: Args<'_>, i: usize| match list.get(i) {
        Value::Null => SliceInfoElem::NewAxis,
        Value::Array(range) => {
            let end = range[1].as_i64().map(|end| end as isize);
            SliceInfoElem::Slice { start: list.nested(i).int(0), end, step: list.nested(i).int(2) }
        }
        _ => SliceInfoElem::Index(list.int(i)),
    };
    let result = match name {
        "reshape" => reshape(x, args.ints(1)),
        "permute_dims" => permute_dims(x, args.axes(1)),
        "matrix_transpose" => matrix_transpose(x),
        "moveaxis" => moveaxis(x, args.axes(1), args.axes(2)),
        "squeeze" => squeeze(x, args.axes(1)),
        "expand_dims" => expand_dims(x, args.axes(1)),
        "broadcast_to" => broadcast_to(x, &args.sizes(1)),
        "broadcast_arrays" => return list(broadcast_arrays(&[x, &other(1)])?),
        "unstack" => return list(unstack(x, args.int(1))?),
        "concat" => concat(&[x, &other(1), x], args.int(2)),
        "stack" => stack(&[x, &other(1), x], args.int(2)),
        "flip" => flip(x, args.axes(1)),
        "roll" => roll(x, args.ints(1), args.axes(2)),
        "repeat" => repeat(x, &args.sizes(1), args.int(2)),
        "tile" => tile(x, &args.sizes(1)),
        "pad" => pad(x, &args.each(1, |list, i| (list.sizes(i)[0], list.sizes(i)[1]))),
        "tril" => tril(x, args.int(1)),
        "triu" => triu(x, args.int(1)),
        "diagonal" => diagonal(x, args.int(1), args.axes(2)),
        "diagonalize" => diagonalize(x, args.int(1)),
        "slice" => slice(x, args.each(1, element)),
        "take" => take(x, args.ints(1), args.int(2)),
        "take_along_axis" if args.format == 0 => {
            take_along_axis(x, &args.dense::<i64>(1), args.int(2))
        }
        "take_along_axis" => take_along_axis(x, &args.tensor::<i64>(1), args.int(2)),
        "gather" => return Ok(vector(gather(x, &args.each(1, Args::sizes))?)),
        "boolean_mask" => boolean_mask(x, &args.tensor::<bool>(1)),
        "where" if args.format == 0 => r#where(&args.dense::<bool>(2), x, &args.dense::<T>(1)),
        "where" => r#where(&args.tensor::<bool>(2), x, &other(1)),
        "clip" => clip(x, &other(1), &other(2)),
        "interp" => {
            return Ok(interp(x, &args.each(1, Args::float), &args.each(2, Args::float))?.json());
        }
        "zeros_like" => Ok(zeros_like(x)),
        "ones_like" => Ok(ones_like(x)),
        "full_like" => Ok(full_like(x, T::parse("1"))),
        _ => panic!("there is no {name}"),
    };
    Ok(result?.json())
}

pub fn product(name: &str, args: Args<'_>) -> Result<Value> {
    typed!(args.dtype(), [bool, i8, f64, Complex<f32>], T => product_of::<T>(name, args)).unwrap()
}

/// The formats also decide which operands are dense: none, all but the first, or the first.
fn product_of<T: Text>(name: &str, args: Args<'_>) -> Result<Value> {
    let operand = |list: Args<'_>, i: usize| -> Box<dyn Operand<T>> {
        if [false, i > 0, i == 0][args.format] {
            Box::new(list.dense::<T>(i))
        } else {
            Box::new(list.tensor::<T>(i))
        }
    };
    let both = |sparse: Result<Coo<T>>, dense: Result<ndarray::ArrayD<T>>| {
        let sparse = sparse?.json();
        assert_eq!(super::json::agree(&sparse, &dense.unwrap().json(), false), Ok(()));
        Ok(sparse)
    };
    if name == "einsum" {
        let (operands, subscripts) = (args.each(0, operand), args.get(1).as_str().unwrap());
        let operands: Vec<_> = operands.iter().map(Box::as_ref).collect();
        return both(einsum(subscripts, &operands), einsum_dense(subscripts, &operands));
    }
    let (a, b) = (&*operand(args, 0), &*operand(args, 1));
    match name {
        "matmul" => both(matmul(a, b), matmul_dense(a, b)),
        "dot" => both(dot(a, b), dot_dense(a, b)),
        "vecdot" => both(vecdot(a, b, -1), vecdot_dense(a, b, -1)),
        "tensordot" => both(tensordot(a, b, 1), tensordot_dense(a, b, 1)),
        "outer" => Ok(outer(a, b)?.json()),
        "kron" => Ok(kron(a, b)?.json()),
        _ => panic!("there is no {name}"),
    }
}
