# One solve on a cluster that KubeRay creates for it, and deletes afterwards.
# It needs KubeRay 1.5.1 or later, for authOptions.
# Change the image, the instance and the bucket, then: kubectl apply -f cluster/rayjob.yaml
apiVersion: ray.io/v1
kind: RayJob
metadata:
  name: parallel-ea
spec:
  # The result must not lie on the cluster, which is deleted. With --resume, a retry on a new
  # cluster spends only the rest of the budget.
  entrypoint: >-
    parallel-ea solve example --ray auto --worker-timeout 15m
    --budget 100h --run-time 7m --out s3://my-bucket/firm --resume
  backoffLimit: 2
  shutdownAfterJobFinishes: true
  ttlSecondsAfterFinished: 300
  runtimeEnvYAML: |
    env_vars:
      RAY_JOB_STOP_WAIT_TIME_S: "120"
  rayClusterSpec:
    rayVersion: "2.61.0"
    enableInTreeAutoscaling: true
    authOptions:
      mode: token
    headGroupSpec:
      # The head drives and stores, and does not search. Keep it off pre-emptible machines.
      rayStartParams:
        num-cpus: "0"
      template:
        spec:
          containers:
            - name: head
              image: &image registry.example.com/parallel-ea:0.1.0
              envFrom:
                # AWS_ACCESS_KEY_ID, AWS_SECRET_ACCESS_KEY and AWS_DEFAULT_REGION
                - secretRef:
                    name: parallel-ea-storage
              resources:
                requests: {cpu: "2", memory: 8Gi}
                limits: {cpu: "2", memory: 8Gi}
    workerGroupSpecs:
      - groupName: search
        replicas: 0
        minReplicas: 0
        maxReplicas: 4
        rayStartParams: {}
        template:
          spec:
            containers:
              - name: node
                image: *image
                resources:
                  requests: {cpu: "16", memory: 16Gi}
                  limits: {cpu: "16", memory: 16Gi}
