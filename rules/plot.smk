from exactfront.report import INDEX


rule plot:
    """Declares the list of its files, since a `directory()` would be deleted with a user's own."""
    input:
        rules.aggregate.output,
        manifest=MANIFEST,
    output:
        report(f"{RESULTS}/{INDEX}", category="Figures"),
    log:
        RESULTS + "/logs/plot.log",
    params:
        version=version_of("plot", f"{RESULTS}/{INDEX}"),
    script:
        "../scripts/plot.py"


rule page:
    """It links only the figures that could be drawn."""
    input:
        rules.plot.output,
        rules.aggregate.output,
        manifest=MANIFEST,
    output:
        report(RESULTS + "/report.html", category="Report"),
    log:
        RESULTS + "/logs/page.log",
    params:
        version=version_of("page", RESULTS + "/report.html"),
    script:
        "../scripts/page.py"


# Comes last, so that a disagreement fails the campaign after the report is written.
use rule cross_check_tables as cross_check with:
    input:
        rules.plot.output,
        rules.page.output,
        runs=rules.aggregate.output.parquet,
    output:
        RESULTS + "/agreement.txt",
    log:
        RESULTS + "/logs/cross-check.log",


rule figures:
    """Stop once the figures and the papers' tables are written."""
    input:
        rules.tables.input,
        rules.plot.output,
