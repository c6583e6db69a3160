# A cluster on AWS for Ray's cluster launcher: a steady head, and spot nodes as a solve needs them.
# Change the image and the region. The commands are in README.md.
cluster_name: parallel-ea
max_workers: 16
idle_timeout_minutes: 2
upscaling_speed: 16

provider:
  type: aws
  region: eu-central-1
  cache_stopped_nodes: false

auth:
  ssh_user: ubuntu

docker:
  image: registry.example.com/parallel-ea:0.1.0
  container_name: parallel-ea

auth_mode: token # `ray up` sends the token that `submit` also finds here

head_node_type: head
available_node_types:
  head:
    resources: {CPU: 0} # it drives and stores, and does not search
    node_config:
      InstanceType: m7i.xlarge
  search:
    min_workers: 0
    max_workers: 16
    resources: {}
    node_config:
      InstanceType: c7a.4xlarge
      InstanceMarketOptions:
        MarketType: spot

# The image has all that is needed. Left out, these would install another Ray.
setup_commands: []
head_setup_commands: []
worker_setup_commands: []

head_start_ray_commands:
  - ray stop
  - ulimit -n 65536; ray start --head --port=6379 --autoscaling-config=~/ray_bootstrap_config.yaml
worker_start_ray_commands:
  - ray stop
  - ulimit -n 65536; ray start --address=$RAY_HEAD_IP:6379
