ARG NODE_VERSION=22

# The full image has a compiler, for when SQLite's prebuilt binary is out of reach.
FROM node:${NODE_VERSION}-bookworm AS build
WORKDIR /app
COPY package.json package-lock.json .npmrc ./
RUN npm ci --ignore-scripts && npm rebuild better-sqlite3 esbuild
COPY . .
RUN npm run build && npm prune --omit=dev --ignore-scripts

FROM node:${NODE_VERSION}-bookworm-slim
COPY --from=build /app/package.json /app/LICENSE /app/
COPY --from=build /app/node_modules /app/node_modules
COPY --from=build /app/dist /app/dist
COPY --from=build /app/deploy/healthcheck.js /app/deploy/
RUN ln -s /app/dist/node/cli/main.js /usr/local/bin/readonce && install -d -m 700 -o 1000 -g 1000 /data

ENV NODE_ENV=production LISTEN=:3000 DATA_DIR=/data
# A number, so that Kubernetes can check runAsNonRoot.
USER 1000:1000
VOLUME /data
EXPOSE 3000
HEALTHCHECK --interval=30s --timeout=5s --start-period=15s CMD ["node", "/app/deploy/healthcheck.js"]
ENTRYPOINT ["readonce", "serve"]
