name: sunledger
prefect-version: 3.9.8

deployments:
  - name: ingest
    entrypoint: sunledger.flows.ingest:ingest
    parameters:
      workspace: "{{ $SUNLEDGER_WORKSPACE }}"
    work_pool:
      name: sunledger
