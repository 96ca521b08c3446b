//! The `tenuis` command: a thin layer over the library.

mod arguments;
mod compute;
mod decompose;
mod info;
mod labels;
mod messages;
mod progress;
mod report;
mod spy;
mod tables;

use std::io::{self, Write};
use std::process::ExitCode;

use arguments::{Arguments, Command};
use clap::Parser;
use clap::error::ErrorKind::DisplayHelpOnMissingArgumentOrSubcommand;

type Tensor = tenuis::table::Labelled<tenuis::AnyCoo>;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

fn main() -> ExitCode {
    let arguments = match Arguments::try_parse() {
        Ok(arguments) => arguments,
        Err(help)
            if !help.use_stderr() || help.kind() == DisplayHelpOnMissingArgumentOrSubcommand =>
        {
            help.exit()
        }
        Err(mistake) => {
            let text = mistake.to_string();
            let first_paragraph =
                text.split("\n\n").next().unwrap_or("").trim_start_matches("error: ");
            return fail(&format!("{first_paragraph}; try --help"), 2);
        }
    };
    let printed = run(&arguments).map(|text| match arguments.command.output() {
        None => io::stdout().write_all(text.as_bytes()),
        Some(output) => {
            let text: String = text.lines().map(|line| messages::printable(line) + "\n").collect();
            match messages::is_standard_output(output) {
                true => io::stderr().write_all(text.as_bytes()),
                false => io::stdout().write_all(text.as_bytes()),
            }
        }
    });
    match printed {
        // A reader such as `head` may leave once it has seen enough.
        Ok(Err(error)) if error.kind() != io::ErrorKind::BrokenPipe => fail(&error.to_string(), 1),
        Ok(_) => ExitCode::SUCCESS,
        Err(error) => fail(&error.to_string(), 1),
    }
}

fn fail(message: &str, code: u8) -> ExitCode {
    messages::say(message);
    code.into()
}

/// Does the work, and returns what to print.
fn run(arguments: &Arguments) -> Result<String> {
    let open = |path| progress::load(&arguments.loading.options(path), path);
    let load = |path| {
        let (x, found) = open(path)?;
        messages::report_reading(path, found);
        tenuis::Result::Ok(x)
    };
    match &arguments.command {
        Command::Info { file, json } => {
            let (x, found) = open(file)?;
            info::report(&x, found, *json)
        }
        Command::Convert { input, output, unpadded: false } => {
            compute::convert(&load(input)?, output)
        }
        Command::Convert { input, output, .. } => compute::convert_unpadded(&load(input)?, output),
        Command::Einsum { subscripts, inputs, output } => compute::einsum(
            subscripts,
            &inputs.iter().map(|path| load(path)).collect::<tenuis::Result<Vec<_>>>()?,
            output,
        ),
        Command::Unfold(unfold) => compute::unfold(&load(&unfold.input)?, unfold),
        Command::Build(build) => tables::build(build, arguments.loading.header()),
        Command::Cp(cp) => decompose::cp(&load(&cp.common.input)?, cp),
        Command::Tucker { ranks, common } => {
            decompose::tucker(&load(&common.input)?, ranks, common)
        }
        Command::Svd(svd) => decompose::svd(&load(&svd.input)?, svd),
        Command::Predict(predict) => tables::predict(predict, arguments.loading.header()),
        Command::Spy { input, axes, output } => {
            spy::draw(&load(input)?, axes.as_deref(), output.as_deref())
        }
    }
}
