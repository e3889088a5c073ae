# For teams with a Prefect server and work pool of their own. Others need only `formwise serve`.
#
# Install Formwise where the pool's workers run, change the paths, pool and schedule below, then:
#     prefect deploy --name reports
name: formwise

# The flow comes from the installed package, so there is no code to fetch.
pull:
  - prefect.deployments.steps.set_working_directory:
      directory: /srv/exams

deployments:
  - name: reports
    description: Reports what is new or changed in the programme
    entrypoint: formwise.flows.report_programme
    parameters:
      programme: /srv/exams/formwise.toml
      out: /srv/exams/reports
    schedules:
      - cron: "0 5 * * *"
        timezone: America/Chicago
    concurrency_limit: 1
    work_pool:
      name: formwise
      job_variables:
        # A worker loads Prefect before Formwise can turn its telemetry off.
        env:
          DO_NOT_TRACK: "1"
          PREFECT_SERVER_ANALYTICS_ENABLED: "false"
          PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY: "false"
          PREFECT_TELEMETRY_ENABLE_RESOURCE_METRICS: "false"
