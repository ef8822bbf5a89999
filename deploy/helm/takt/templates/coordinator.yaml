{{- $name := include "takt.name" . }}
{{- $self := list . "coordinator" }}
{{- $scheme := ternary "HTTP" "HTTPS" .Values.security.insecure }}
apiVersion: v1
kind: Service
metadata:
  name: {{ $name }}
  labels: {{- include "takt.labels" $self | nindent 4 }}
spec:
  type: {{ .Values.coordinator.service.type }}
  # A coordinator with a full disk is not ready, but must be reached to delete a job.
  publishNotReadyAddresses: true
  selector: {{- include "takt.selector" $self | nindent 4 }}
  ports:
    - {name: grpc, port: 7411, targetPort: grpc}
    - {name: http, port: 7412, targetPort: http}
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: {{ $name }}
  labels: {{- include "takt.labels" $self | nindent 4 }}
spec:
  replicas: 1
  serviceName: {{ $name }}
  selector:
    matchLabels: {{- include "takt.selector" $self | nindent 6 }}
  template:
    metadata:
      labels: {{- include "takt.labels" $self | nindent 8 }}
    spec:
      {{- include "takt.pod" . | nindent 6 }}
      {{- include "takt.placement" .Values.coordinator | nindent 6 }}
      containers:
        - name: taktd
          {{- include "takt.container" . | nindent 10 }}
          command:
            - taktd
            - --listen=0.0.0.0:7411
            - --http=0.0.0.0:7412
            - --data-dir=/var/lib/takt/jobs
            {{- if .Values.security.insecure }}
            - --insecure
            {{- else }}
            - --tls-cert=/etc/takt/tls/tls.crt
            - --tls-key=/etc/takt/tls/tls.key
            - --client-token-file=/etc/takt/tokens/client
            - --worker-token-file=/etc/takt/tokens/worker
            {{- end }}
            {{- range .Values.coordinator.args }}
            - {{ quote . }}
            {{- end }}
          ports:
            - {name: grpc, containerPort: 7411}
            - {name: http, containerPort: 7412}
          # Opening a large data directory may take minutes.
          startupProbe:
            httpGet: {path: /healthz, port: http, scheme: {{ $scheme }}}
            periodSeconds: 2
            failureThreshold: 300
          livenessProbe:
            httpGet: {path: /healthz, port: http, scheme: {{ $scheme }}}
            timeoutSeconds: 5
            failureThreshold: 6
          readinessProbe:
            httpGet: {path: /readyz, port: http, scheme: {{ $scheme }}}
            timeoutSeconds: 5
          resources: {{- toYaml .Values.coordinator.resources | nindent 12 }}
          volumeMounts:
            - {name: data, mountPath: /var/lib/takt}
            - {name: tmp, mountPath: /tmp}
            {{- if not .Values.security.insecure }}
            - {name: tls, mountPath: /etc/takt/tls, readOnly: true}
            - {name: tokens, mountPath: /etc/takt/tokens, readOnly: true}
            {{- end }}
      volumes:
        - {name: tmp, emptyDir: {}}
        {{- if not .Values.security.insecure }}
        - name: tls
          secret: {secretName: {{ include "takt.tlsSecret" . }}, defaultMode: 288}
        - name: tokens
          secret: {secretName: {{ include "takt.tokenSecret" . }}, defaultMode: 288}
        {{- end }}
  volumeClaimTemplates:
    - metadata:
        name: data
      spec:
        accessModes: [ReadWriteOnce]
        {{- with .Values.coordinator.storage.className }}
        storageClassName: {{ quote . }}
        {{- end }}
        resources:
          requests: {storage: {{ quote .Values.coordinator.storage.size }}}
