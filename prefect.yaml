# `prefect deploy --all` deploys the workspace in this folder, or the one that SUNLEDGER_WORKSPACE names.
# The schedules come from its sunledger.yaml. See docs/operation.md.
name: sunledger
prefect-version: 3.9.8

build:
  - sunledger.flows.deploy.workspace:
      id: workspace

pull:
  - prefect.deployments.steps.set_working_directory:
      directory: "{{ workspace.path }}"

definitions:
  common: &common
    parameters:
      workspace: "{{ workspace.path }}"
    work_pool:
      name: sunledger
    concurrency_limit: 1

deployments:
  - <<: *common
    name: ingest
    entrypoint: sunledger.flows.ingest:ingest
    parameters:
      workspace: "{{ workspace.path }}"
      pull: true  # run the pull flow first
    schedules:
      - cron: "{{ workspace.schedule }}"
        timezone: "{{ workspace.timezone }}"

  - <<: *common
    name: fetch
    entrypoint: sunledger.flows.fetch:fetch
    schedules:
      - cron: "{{ workspace.fetch }}"
        timezone: "{{ workspace.timezone }}"

  - <<: *common
    name: pull
    entrypoint: sunledger.flows.pull:pull

  - <<: *common
    name: reprocess
    entrypoint: sunledger.flows.ingest:reprocess
