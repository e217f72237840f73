//! Pairs, every query against every reference, and clusters, on all the threads of the current rayon pool.
//!
//! The results are those of an [`Aligner`](crate::Aligner), in the same order, whatever the threads. To choose their
//! number, call a function inside [`ThreadPool::install`](rayon::ThreadPool::install).
//!
//! ```
//! use pairlane::{Config, References, parallel};
//!
//! let (config, reads) = (Config::new(), ["GATTACA", "ACGT"]);
//! let results = parallel::pairs(&config, &reads, &["GATACA", "ACGT"])?;
//! assert_eq!(results.best_of(0).and_then(|hit| hit.distance()), Some(1));
//!
//! let references = References::of(&config, ["ACGA", "GATTACC"])?;
//! let nearest = parallel::cross(&config, &reads, &references, std::num::NonZeroUsize::new(1))?;
//! assert_eq!(Vec::from_iter(nearest.iter().map(|hit| hit.reference())), [1, 0]);
//! # Ok::<(), pairlane::Error>(())
//! ```

pub(crate) mod cluster;
pub(crate) mod memory;
#[allow(missing_docs, reason = "no part of the API")]
pub(crate) mod stream;

pub use cluster::{Cluster, Clustering, Clusters, cluster};
pub use memory::{cross, cross_within, pairs};

#[doc(inline)]
pub use crate::options::ClusterMethod;
