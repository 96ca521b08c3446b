//! The manual. Start with the [`guide`].

/// Makes a module of each page. The first definition of a link wins, so those given here take the
/// place of the file names at the foot of a page.
macro_rules! pages {
    ($($(#[$attribute:meta])* $page:ident),+) => {$(
        #[doc = "[From NumPy]: crate::manual::numpy"]
        #[doc = "[Guide]: crate::manual::guide"]
        #[doc = "[Files]: crate::manual::files"]
        #[doc = "[Matrices]: crate::manual::matrices"]
        #[doc = "[Contractions]: crate::manual::contractions"]
        #[doc = "[Performance]: crate::manual::performance"]
        #[doc = "[Solvers]: crate::manual::solvers"]
        #[doc = "[Codes]: crate::manual::codes"]
        #[doc = "[Python]: crate::manual::python"]
        #[doc = "[Dask]: crate::manual::dask"]
        #[doc = "[The command]: crate::manual::command"]
        #[cfg_attr(feature = "decompose", doc = "[Decompositions]: crate::manual::decompositions")]
        #[cfg_attr(feature = "table", doc = "[Tables]: crate::manual::tables")]
        #[doc = ""]
        #[doc = include_str!(concat!("../docs/", stringify!($page), ".md"))]
        $(#[$attribute])*
        pub mod $page {}
    )+};
}

pages!(
    guide,
    numpy,
    contractions,
    files,
    matrices,
    solvers,
    codes,
    #[cfg(feature = "decompose")]
    decompositions,
    #[cfg(feature = "table")]
    tables,
    command,
    python,
    dask,
    performance,
    architecture
);

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
