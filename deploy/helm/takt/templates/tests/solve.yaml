apiVersion: v1
kind: Pod
metadata:
  name: {{ include "takt.name" . }}-test
  labels: {{- include "takt.labels" (list . "test") | nindent 4 }}
  annotations:
    helm.sh/hook: test
    helm.sh/hook-delete-policy: before-hook-creation
spec:
  {{- include "takt.pod" . | nindent 2 }}
  restartPolicy: Never
  containers:
    - name: solve
      {{- include "takt.container" . | nindent 6 }}
      # A job shop of two jobs, whose optimum is 6.
      command:
        - sh
        - -ec
        - |
          id=$(printf '2 2\n0 3 1 2\n1 4 0 1\n' | takt submit - --format jobshop --time-limit 60)
          result=$(takt result "$id" --wait)
          takt delete "$id"
          echo "$result" | grep '"status": "OPTIMAL"'
          echo "$result" | grep '^  "objective": \[6\]'
      {{- include "takt.caller" . | nindent 6 }}
      resources:
        requests: {cpu: 50m, memory: 128Mi}
        limits: {memory: 128Mi}
  {{- include "takt.callerVolumes" (list . "client") | nindent 2 }}
