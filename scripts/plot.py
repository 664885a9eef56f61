from exactfront.campaign.jobs import summarising
from exactfront.report.figures import plot

with summarising(snakemake) as results:
    plot(results / "manifest.json", results)
