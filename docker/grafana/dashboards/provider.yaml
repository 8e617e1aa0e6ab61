apiVersion: 1
providers:
  - name: parkett
    type: file
    options:
      path: /etc/grafana/provisioning/dashboards
