from exactfront.campaign.jobs import summarising
from exactfront.report.page import write_page

with summarising(snakemake) as results:
    write_page(results / "manifest.json", results)
