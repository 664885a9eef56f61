from exactfront.campaign.jobs import summarising

with summarising(snakemake):
    snakemake.params.roster.write()
