//! `pairlane workflow`: writes the files of `workflows/` into a folder, so that a workflow needs no checkout.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

const EXAMPLES: &str = "\
Examples:
  Then fill in scoring/samples.tsv, and in that folder run `snakemake --cores 8`:
    pairlane workflow snakemake scoring
  The same, with `nextflow run .`:
    pairlane workflow nextflow scoring";

#[derive(clap::Args, Debug)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The workflow manager
    manager: Manager,
    /// The folder to write to. It is made if need be, and no file in it is overwritten
    #[arg(value_name = "DIR")]
    folder: PathBuf,
}

#[derive(clap::ValueEnum, Clone, Copy, Debug)]
enum Manager {
    Snakemake,
    Nextflow,
}

struct Template {
    /// Its place in the user's folder.
    path: &'static str,
    text: &'static str,
}

/// The file at `path` within the folder `source` of `workflows/`.
macro_rules! template {
    ($source:literal, $path:literal) => {
        Template { path: $path, text: include_str!(concat!("../../workflows/", $source, "/", $path)) }
    };
}

const SNAKEMAKE: &[Template] = &[
    template!(".", "samples.tsv"),
    template!(".", "slurm/config.yaml"),
    template!("snakemake", "Snakefile"),
    template!("snakemake", "config.yaml"),
    template!("snakemake", "profiles/default/config.yaml"),
    template!("snakemake", "schemas/config.schema.yaml"),
    template!("snakemake", "schemas/samples.schema.yaml"),
];

const NEXTFLOW: &[Template] = &[
    template!(".", "samples.tsv"),
    template!("nextflow", "main.nf"),
    template!("nextflow", "nextflow.config"),
    template!("nextflow", "sheet.nf"),
    template!("nextflow", "modules/local/pairlane/gather/main.nf"),
    template!("nextflow", "modules/local/pairlane/gather/meta.yml"),
    template!("nextflow", "modules/local/pairlane/report/main.nf"),
    template!("nextflow", "modules/local/pairlane/report/meta.yml"),
    template!("nextflow", "modules/local/pairlane/score/main.nf"),
    template!("nextflow", "modules/local/pairlane/score/meta.yml"),
];

impl Args {
    pub fn run(self) -> Result<()> {
        let (templates, command) = match self.manager {
            Manager::Snakemake => (SNAKEMAKE, "snakemake --cores all"),
            Manager::Nextflow => (NEXTFLOW, "nextflow run ."),
        };
        let paths = Vec::from_iter(templates.iter().map(|template| self.folder.join(template.path)));
        // Files of two versions might not work together, so one that is in the way stops them all.
        for path in &paths {
            ensure!(
                path.symlink_metadata().is_err(),
                "{}: this file exists, so nothing was written; choose another folder",
                path.display()
            );
        }
        let mut made = Vec::new();
        for (path, template) in paths.iter().zip(templates) {
            let written = create(path).and_then(|mut file| {
                made.push(path);
                file.write_all(template.text.as_bytes())
            });
            if written.is_err() {
                // A part of the workflow would be in the way of the next attempt.
                made.iter().for_each(|path| drop(fs::remove_file(path)));
            }
            written.with_context(|| format!("{}: cannot write", path.display()))?;
        }
        let sheet = self.folder.join("samples.tsv");
        // The files are whole, even if nobody reads this.
        let _ = writeln!(io::stderr(), "List your samples in {}, and in its folder run: {command}", sheet.display());
        Ok(())
    }
}

/// A new file, with the folders above it.
fn create(path: &Path) -> io::Result<File> {
    path.parent().map_or(Ok(()), fs::create_dir_all)?;
    File::create_new(path)
}
