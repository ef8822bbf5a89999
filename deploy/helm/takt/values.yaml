image:
  # Build it from deploy/Dockerfile, and push it where the cluster can pull.
  repository: takt
  # The chart's appVersion if empty. The coordinator and its workers must have one build.
  tag: ""
  pullPolicy: IfNotPresent
  pullSecrets: []

security:
  # No TLS and no tokens: whoever reaches the coordinator may do anything.
  insecure: false
  # A Secret with tls.crt, tls.key and ca.crt, for the name of the coordinator's Service.
  # If empty, the chart makes one and keeps it across upgrades.
  tlsSecret: ""
  # A Secret with the token files `client` and `worker`. If empty, likewise.
  tokenSecret: ""

coordinator:
  # More flags of taktd.
  args: []
  service:
    type: ClusterIP
  storage:
    size: 10Gi
    # The cluster's default if empty. It must give a block volume, not a network file system.
    className: ""
  resources:
    requests: {cpu: "1", memory: 2Gi}
    limits: {memory: 2Gi}
  nodeSelector: {}
  tolerations: []
  affinity: {}

worker:
  replicas: 2
  # A worker takes its threads and its memory from these limits.
  cores: 4
  memory: 8Gi
  # More flags of takt-worker.
  args: []
  # Workers may be ended at any moment, so spot nodes suit them.
  nodeSelector: {}
  tolerations: []
  affinity: {}
  priorityClassName: ""
  autoscaling:
    # It needs KEDA, and a Prometheus that scrapes the coordinator.
    enabled: false
    prometheusAddress: http://prometheus-operated.monitoring:9090
    minReplicas: 1
    maxReplicas: 50

networkPolicy:
  enabled: true
  # Who may reach the coordinator besides its workers, as `from` entries. By default, the namespace.
  clients:
    - podSelector: {}
  # Who may reach its HTTP port besides.
  monitors: []

serviceMonitor:
  # It needs the Prometheus operator.
  enabled: false
  interval: 15s
  labels: {}
