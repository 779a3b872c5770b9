appId: app.docent.Docent
productName: Docent
icon: renderer/public/icon.png
directories:
  output: dist
  buildResources: build/resources
# Everything is bundled but the optional kerberos package, of which only what runs is kept.
files:
  - out/main/**
  - out/preload/**
  - out/renderer/**
  - out/sandbox/**
  - LICENSE
  - "!node_modules/!(kerberos){,/**}"
  - "!node_modules/kerberos/{src,node_modules,HISTORY.md}{,/**}"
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
