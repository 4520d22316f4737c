# Add to your .gitlab-ci.yml, and keep the job that fits your client.
variables:
  # Fill in: the address of your clone of iso-sandbox, and a tag or a commit.
  SANDBOX_SOURCE: git+https://git.example.com/your-team/iso-sandbox.git@main

# The plugin starts and stops the server.
pytest:
  image: python:3.12
  script:
    - pip install "iso-sandbox @ $SANDBOX_SOURCE" pytest pytest-xdist
    # Install your own project here.
    - pytest -n auto --junitxml=report.xml
  artifacts:
    when: always
    reports:
      junit: report.xml

any-language:
  image: python:3.12
  script:
    - pip install "iso-sandbox @ $SANDBOX_SOURCE"
    - iso-sandbox serve --now 2026-03-02T08:00 --export-certs certs >sandbox.log 2>&1 &
    - curl -fs --retry 60 --retry-delay 1 --retry-connrefused http://127.0.0.1:8080/health
    # Replace these with your own tests, pointed at http://127.0.0.1:8080/NodalAPI/EWS/.
    - iso-sandbox submit offer.xml
    - iso-sandbox clock --until dam_results
    - iso-sandbox request get AwardSet
  artifacts:
    when: on_failure
    paths: [sandbox.log]
