from exactfront.campaign import certificates, jobs

jobs.perform(certificates.certify, snakemake)
