{{/* Short enough for a StatefulSet's labels with any suffix here. */}}
{{- define "takt.name" -}}
{{- ternary .Release.Name (printf "%s-takt" .Release.Name) (contains "takt" .Release.Name) | trunc 40 | trimSuffix "-" -}}
{{- end -}}

{{/* Both take a list of the root and a component. */}}
{{- define "takt.selector" -}}
app.kubernetes.io/name: takt
app.kubernetes.io/instance: {{ (first .).Release.Name | quote }}
app.kubernetes.io/component: {{ last . }}
{{- end -}}

{{- define "takt.labels" -}}
{{ include "takt.selector" . }}
app.kubernetes.io/version: {{ (first .).Chart.AppVersion | quote }}
app.kubernetes.io/managed-by: {{ (first .).Release.Service }}
{{- end -}}

{{- define "takt.tlsSecret" -}}
{{- .Values.security.tlsSecret | default (printf "%s-tls" (include "takt.name" .)) -}}
{{- end -}}

{{- define "takt.tokenSecret" -}}
{{- .Values.security.tokenSecret | default (printf "%s-tokens" (include "takt.name" .)) -}}
{{- end -}}

{{/* What every pod has, under the restricted Pod Security Standard. */}}
{{- define "takt.pod" -}}
automountServiceAccountToken: false
enableServiceLinks: false
securityContext:
  runAsNonRoot: true
  runAsUser: 10001
  runAsGroup: 10001
  fsGroup: 10001
  seccompProfile: {type: RuntimeDefault}
{{- with .Values.image.pullSecrets }}
imagePullSecrets: {{- toYaml . | nindent 2 }}
{{- end }}
{{- end -}}

{{- define "takt.container" -}}
image: {{ printf "%s:%s" .Values.image.repository (.Values.image.tag | default .Chart.AppVersion) | quote }}
imagePullPolicy: {{ .Values.image.pullPolicy }}
securityContext:
  allowPrivilegeEscalation: false
  readOnlyRootFilesystem: true
  capabilities: {drop: [ALL]}
{{- end -}}

{{/* Takes the values of a component. */}}
{{- define "takt.placement" -}}
{{- toYaml (pick . "nodeSelector" "tolerations" "affinity") -}}
{{- end -}}

{{/* For a pod that calls the coordinator: its environment, and its volume with one role's token. */}}
{{- define "takt.caller" -}}
env:
  - {name: TAKT_SERVER, value: "{{ include "takt.name" . }}:7411"}
{{- if not .Values.security.insecure }}
  - {name: TAKT_TLS_CA, value: /etc/takt/ca.crt}
  - {name: TAKT_TOKEN_FILE, value: /etc/takt/token}
volumeMounts:
  - {name: credentials, mountPath: /etc/takt, readOnly: true}
{{- end }}
{{- end -}}

{{- define "takt.callerVolumes" -}}
{{- if not (first .).Values.security.insecure -}}
volumes:
  - name: credentials
    projected:
      defaultMode: 288
      sources:
        - secret:
            name: {{ include "takt.tlsSecret" (first .) }}
            items: [{key: ca.crt, path: ca.crt}]
        - secret:
            name: {{ include "takt.tokenSecret" (first .) }}
            items: [{key: {{ last . }}, path: token}]
{{- end -}}
{{- end -}}
