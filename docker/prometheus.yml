global:
  scrape_interval: 5s

# A job is a venue. A standby serves no metrics, so it is down; without their profile, both of its targets are.
scrape_configs:
  - job_name: venue
    static_configs:
      - targets: ["venue:8080"]
  - job_name: replicated
    static_configs:
      - targets: ["venue-a:8080", "venue-b:8080"]
