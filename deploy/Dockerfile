# From the repository's root: docker build -f deploy/Dockerfile -t cnmgrid:0.1.0 .
ARG SDK_IMAGE=mcr.microsoft.com/dotnet/sdk:10.0
ARG RUNTIME_IMAGE=mcr.microsoft.com/dotnet/aspnet:10.0-alpine

FROM --platform=$BUILDPLATFORM $SDK_IMAGE AS build
ARG TARGETARCH
WORKDIR /source
COPY global.json Directory.* .editorconfig ./
COPY src src
RUN dotnet publish src/CnmGrid.Cli -c Release --os linux-musl --arch "$TARGETARCH" --no-self-contained -o /app

FROM $RUNTIME_IMAGE
COPY --from=build /app /app
ENV PATH=/app:$PATH CNMGRID_URLS=http://*:8080 ASPNETCORE_HTTP_PORTS=
USER 1654
WORKDIR /tmp
EXPOSE 8080 11111
ENTRYPOINT ["cnmgrid"]
CMD ["serve"]
