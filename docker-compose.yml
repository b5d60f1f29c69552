services:
  readonce:
    build: .
    restart: unless-stopped
    ports:
      # Put a proxy with TLS in front, or change this to 3000:3000 to publish plain HTTP.
      - 127.0.0.1:3000:3000
    environment:
      REDIS_URL: redis://redis:6379/0
      CUSTOMIZE: /etc/readonce/customize.yaml
    volumes:
      - ./customize.yaml:/etc/readonce/customize.yaml:ro
      - data:/data
    networks: [default, storage]
    depends_on:
      redis:
        condition: service_healthy
    read_only: true
    cap_drop: [ALL]
    security_opt: ['no-new-privileges:true']
    stop_grace_period: 30s

  redis:
    image: redis:7-alpine
    restart: unless-stopped
    # Each change is on disk before its reply, and a full Redis refuses new secrets instead of dropping old ones.
    command: redis-server --appendonly yes --appendfsync always --save "" --maxmemory 1gb --maxmemory-policy noeviction
    volumes:
      - redis:/data
    networks: [storage]
    healthcheck:
      test: [CMD-SHELL, redis-cli ping | grep -q PONG]
      interval: 5s

networks:
  storage:
    internal: true

volumes:
  data:
  redis:
