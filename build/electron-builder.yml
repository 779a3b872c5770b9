appId: app.docent.Docent
productName: Docent
icon: renderer/public/icon.png
directories:
  output: dist
  buildResources: build/resources
# Everything is bundled, so the app holds no node_modules and no sources.
files:
  - out/main/**
  - out/preload/**
  - out/renderer/**
  - LICENSE
extraMetadata:
  desktopName: docent.desktop
npmRebuild: false
publish: null
electronLanguages: [en-US, en]
electronFuses:
  runAsNode: false
  enableNodeOptionsEnvironmentVariable: false
  enableNodeCliInspectArguments: false
  enableEmbeddedAsarIntegrityValidation: true
  onlyLoadAppFromAsar: true
  grantFileProtocolExtraPrivileges: false
  # Flipping a fuse breaks the signature that Apple silicon needs even for an unsigned build.
  resetAdHocDarwinSignature: true
linux:
  executableName: docent
  category: Development
  # The launcher makes the .deb and the tar.gz from the same folder.
  target: [AppImage]
mac:
  category: public.app-category.developer-tools
  target: [dmg, zip]
win:
  target: [nsis, zip]
nsis:
  oneClick: false
