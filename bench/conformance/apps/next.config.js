export default { productionBrowserSourceMaps: true, devIndicators: false, typescript: { ignoreBuildErrors: true } };
